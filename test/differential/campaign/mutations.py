"""The faults that mutate.py puts into a copy of the project, one at a time."""

import dataclasses

from product import CHAIN, MACHINES


@dataclasses.dataclass
class Mutation:
    """`judge` is a comparison of the campaign, or "probes". White space in `text`
    matches any other, and the text must occur exactly once in `file`."""
    name: str
    judge: str
    file: str
    text: str
    replacement: str
    family: str = "accesses"
    # Given to every program, where the fault would otherwise take long to meet.
    feature: str = ""
    models: tuple = tuple(CHAIN)


def on_machines(name, file, text, replacement, feature=""):
    """A fault that the oracle must catch under arm or riscv."""
    return Mutation(name, "graph_and_axioms", file, text, replacement, "dependencies",
                    feature, tuple(MACHINES))


SEARCHES = [
    Mutation("graph: two loads may go back in coherence order", "graph_and_axioms",
             "runtime/graph/Graph.cpp", "if (holds(Seen, (*this)[R]))", "if (R == Id)"),
    Mutation("graph: tso lets stores pass each other", "graph_and_axioms",
             "runtime/graph/GlobalOrder.cpp",
             "Kept == Preserved::AllButStoreToLoad || releases(Ordering)",
             "releases(Ordering)"),
    Mutation("graph: only a store makes a read worth postponing", "graph_and_axioms",
             "runtime/graph/Postponement.cpp", "(Writes || couldWriteBefore",
             "(Writes && couldWriteBefore"),
    Mutation("graph: a round that changes a local is a wait", "graph_and_axioms",
             "runtime/program/Loops.cpp", "bool Same = Flags & (AllSame | OthersSame);",
             "bool Same = true;"),
    Mutation("graph: threads with different arguments are twins", "symmetry",
             "runtime/graph/Symmetry.cpp", "Old.Origin.B != New.Origin.B ||", ""),
    Mutation("graph: an access of two parts can be torn", "engines",
             "runtime/graph/GlobalOrder.cpp", "if (E.Split) [[unlikely]]", "if (!E.Index)"),
    Mutation("graph: a wide update overtakes no read", "engines",
             "runtime/graph/MixedSizes.cpp", "if (X.next(T).Kind != OpKind::Load)",
             "if (X.next(T).Kind == OpKind::Store)"),
    Mutation("states: a release store passes earlier stores", "engines",
             "runtime/states/Buffer.cpp", "S.Release || Rule == Buffering::InOrder",
             "Rule == Buffering::InOrder"),
    Mutation("states: a release fence does nothing", "engines",
             "runtime/states/Buffer.cpp", "MustWait |= Earlier.FenceAfter;", ""),
    Mutation("states: an update does not drain the buffer", "engines",
             "runtime/states/BufferMoves.cpp", "if (drains(Op, {}) && !isDrained(Waiting))",
             "if (drains(Op, {}) && Op.Kind != OpKind::Update && !isDrained(Waiting))"),
    Mutation("states: a load commutes with everything", "partial_order",
             "runtime/states/BufferMoves.cpp", "L.Next.Kind == OpKind::Finish ||",
             "L.Next.Kind == OpKind::Load || L.Next.Kind == OpKind::Finish ||"),
    Mutation("rc11: an update ends a release sequence", "graph_and_axioms",
             "runtime/graph/Rc11.cpp", "releaseView(E.Reads ? E.Source : EventId::None)",
             "releaseView(EventId::None)"),
    Mutation("rc11: a release fence does nothing", "graph_and_axioms",
             "runtime/graph/Rc11.cpp", ": E.Published;", ": EventId::None;"),
    Mutation("rc11: a relaxed load acquires", "graph_and_axioms",
             "runtime/graph/Rc11.cpp", "acquires(E.Ordering) ? From : EventId::None", "From"),
    Mutation("rc11: seq_cst is as strong as under sc", "graph_and_axioms",
             "runtime/graph/Rc11.cpp", "IsSeqCst && !G.weakAccesses() ?", "IsSeqCst ?"),
    Mutation("rc11: seq_cst fences are not ordered", "graph_and_axioms",
             "runtime/graph/Rc11.cpp", "&& !G.scFences()", ""),
]

# Each loses executions. One that added some would only leave answers undecided.
VIEWS = [
    Mutation("views: a relaxed load acquires", "states_and_axioms",
             "runtime/states/ViewSteps.cpp",
             "if (acquires(Step.Ordering)) acquire(T, Source.Released, Step.Cell);",
             "if (Step.Reads) acquire(T, Source.Released, Step.Cell);"),
    Mutation("views: a relaxed store releases", "states_and_axioms",
             "runtime/states/ViewSteps.cpp", "Releases ? T.Current : T.Released",
             "T.Current"),
    Mutation("views: a store always goes last", "states_and_axioms",
             "runtime/states/ViewMachine.cpp", "(M.Reply.Wrote && !Source.IsOpen)",
             "M.Reply.Wrote"),
    Mutation("views: every seq_cst access is on time", "states_and_axioms",
             "runtime/states/SeqCst.cpp", "return Left;", "return 0;"),
    Mutation("views: a plain read races with no plain write", "states_and_axioms",
             "runtime/states/Marks.cpp", "(B.Read | B.Written |", "(B.Written |"),
    Mutation("views: any fence spares a thread the older writes", "states_and_axioms",
             "runtime/states/ViewSteps.cpp",
             "if (Step.Ordering == Order::SeqCst) { DebtSet Uncovered",
             "if (Step.Ordering != Order::Plain) { DebtSet Uncovered"),
    Mutation("summaries: a relaxed load acquires", "states_and_axioms",
             "runtime/states/SummarySteps.cpp",
             "acquires(Step.Ordering) ? T.Current : T.Acquirable", "T.Current"),
    Mutation("summaries: a store always goes last", "states_and_axioms",
             "runtime/states/SummaryMachine.cpp", "(M.Reply.Wrote && !Source.IsOpen)",
             "M.Reply.Wrote"),
    Mutation("summaries: a meet keeps what both have pending", "states_and_axioms",
             "runtime/states/Summary.cpp", "unite(T.Current, Other.Current)",
             "intersect(T.Current, Other.Current)"),
    Mutation("summaries: a stale write is hidden from others", "states_and_axioms",
             "runtime/states/SummarySteps.cpp",
             "Offered == Source || Sets.has(Values, Source)",
             "Offered == Source && Sets.has(Values, Source)"),
    Mutation("states: threads that are joined apart stay symmetric", "symmetry",
             "runtime/states/Symmetry.cpp", "(Set[I] ? ~Set : Set)", "(Set & ~Set)"),
]

SHORT_CUTS = [
    Mutation("short cut: a write to its partner does not mark a load", "graph_and_axioms",
             "runtime/graph/Pairs.cpp", "Reads.addAwaiter(Load, Awaited);", "",
             feature="wait_for_either"),
    Mutation("short cut: a woken pair takes no old value of its first cell",
             "graph_and_axioms", "runtime/graph/Pairs.cpp",
             "hasWriteFrom(G, *Found->Cell, Floor))",
             "hasWriteFrom(G, *Found->Cell, G.end()))", feature="wait_for_either"),
    Mutation("short cut: a round that reads its own lock is not stuck", "engines",
             "runtime/graph/Deadlock.cpp",
             "Source.Position <= From", "Source.Position <= From + 1000000",
             "posix", "poll"),
    Mutation("short cut: a spurious return is dropped after an atomic load", "shortcuts",
             "runtime/program/Spurious.cpp",
             "&& Self.Operations == Self.Waits.Spurious.Operations", "", "posix",
             "bare_signal"),
    Mutation("short cut: a change of errno is a wait", "shortcuts",
             "runtime/program/Errno.h", "(errnoOutlivesRounds() ?", "(false ?", "posix"),
    Mutation("short cut: a timed writer's retry is a wait", "shortcuts",
             "runtime/interceptors/ReadWriteLocks.cpp",
             "if (isPolled(announcementsOf(Lock)))", "if (false)", "posix", "contend"),
    Mutation("short cut: a reopened atomic block is never open", "shortcuts",
             "runtime/program/Markers.cpp",
             "Address blockLock() {",
             "#define hold(Cell)\n#define release(Cell)\nAddress blockLock() {",
             "posix", "reopen"),
    Mutation("short cut: std::lock of one mutex twice is dropped", "shortcuts",
             "runtime/interceptors/Attempts.cpp", "if (Met != Obstacle::Other)",
             "if (Met != Obstacle::Other && !takesShortcuts())", "c++", "both"),
]

LIBRARIES = [
    Mutation("library: a call that fails is a fence", "native",
             "runtime/interceptors/Interceptor.h",
             "{.Does = Effect::Read, .Unfenced = true}", "{.Does = Effect::Read}", "posix"),
    Mutation("library: entering a recursive mutex again is a fence", "native",
             "runtime/interceptors/Mutexes.cpp", "writesUnfenced(Old + OneLevel)",
             "writes(Old + OneLevel)", "posix"),
    Mutation("library: private and shared futexes wake each other", "native",
             "runtime/interceptors/Futex.cpp", "Command & FUTEX_PRIVATE_FLAG ? 1 : 0",
             "Command & 0", "posix", "futex"),
    Mutation("library: notify is a fence", "native", "runtime/interceptors/Futex.cpp",
             "Operation::Unfenced | Operation::Announces", "Operation::Announces", "c++"),
]

IDENTITIES = [
    Mutation("identity: no thread inherits a joined one's", "native",
             "runtime/program/Reuse.cpp", "if (knowsAbout(Fact::Succeeds))", "if (false)",
             "posix", "identity"),
    Mutation("identity: all threads have one address for errno", "native",
             "runtime/program/Errno.cpp", "return pointerTo<int>(aliasOf(*Running.Self));",
             "return &errno;", "posix", "identity"),
    Mutation("identity: errno's address does not come back after a join", "probes",
             "runtime/program/Errno.cpp", "raw(T.Home)", "raw(T.Id)"),
    Mutation("identity: pthread_self fits 32 bits", "probes",
             "runtime/interceptors/Identities.cpp", "return raw(handleOf(currentHome()));",
             "return 0x7ead0000 + raw(currentHome()) * 0x100;"),
]

ARM, RISCV = "runtime/model/Arm.cpp", "runtime/model/Riscv.cpp"
INSTRUCTIONS = [
    on_machines("arm: an acquire fence is a full one", ARM, "? ReadToAny", "? FullBarrier",
                "fenced"),
    on_machines("arm: an acquire fence does nothing", ARM, "? ReadToAny", "? NoBarrier",
                "fenced"),
    on_machines("arm: ldar passes stlr", ARM,
                "A.Computes == Variety::Simple && A.Ordering != Order::SeqCst;", "true;",
                "ordered"),
    on_machines("arm: ldapr waits for stlr", ARM,
                "A.Computes == Variety::Simple && A.Ordering != Order::SeqCst;", "false;",
                "ordered"),
    on_machines("arm: an exchange's write depends on its read", ARM,
                ": Instruction::ReadIfAcquired;", ": Instruction::Read;", "read_again"),
    on_machines("riscv: fence.tso is a full fence", RISCV, "promiseOf(A.Ordering)",
                "A.Ordering == Order::AcqRel ? FullBarrier : promiseOf(A.Ordering)", "fenced"),
    on_machines("riscv: an acquire load has no fence", RISCV,
                "readAcquires(A) ? ReadToAny : NoBarrier", "NoBarrier", "ordered"),
    on_machines("riscv: an amo is two events", RISCV, ".IsWhole = !IsPair", ".IsWhole = false",
                "exchanged"),
    on_machines("riscv: lr is followed by no branch", RISCV, ".BranchesOnRead = IsPair",
                ".BranchesOnRead = false", "compared"),
]

LABELS = "runtime/program/Dependencies.cpp"
DEPENDENCIES = [
    on_machines("dependency: a branch gives none", LABELS,
                "if (Running.FollowsLabels) [[unlikely]]", "if (false)"),
    on_machines("dependency: an address holds back no later write", LABELS,
                "control(Needs.Place);", "", "address_before"),
    on_machines("dependency: an address orders no load", LABELS,
                "Needs.Place = F.Labels[0];", "Needs.Place = picking(F.Labels[0]);", "address"),
    on_machines("dependency: data holds back all later writes", LABELS,
                "setLabel(Cell, Size, join(Needs.Place, Needs.Data));",
                "control(Needs.Data), setLabel(Cell, Size, join(Needs.Place, Needs.Data));"),
    on_machines("dependency: an expected value gives none", LABELS,
                "Needs.Data = join(Needs.Data, picking(Expected));", "", "compared"),
    on_machines("dependency: a branch that only picks gives control",
                "lib/instrument/Branches.cpp", "*Ahead.begin() <= Number)", "true)", "picked"),
    on_machines("dependency: a branch that only picks gives none", "lib/instrument/Labels.cpp",
                "return Choices.size() > 1;", "return false;", "picked"),
    on_machines("dependency: a result has none", "lib/instrument/Dependencies.cpp",
                "Values.store(Values.ofWord(Result, Word),", "Values.store({},", "carried"),
]

RACES, PROMISES = "runtime/graph/EarlyWrites.cpp", "runtime/graph/Promises.cpp"
LOAD_BUFFERING = [
    on_machines("load buffering: an update is never early", RACES,
                "E.Writes && !Code.Releases", "E.Writes && !E.Reads && !Code.Releases"),
    on_machines("load buffering: only the last write is early", RACES,
                "Exits.push_back(Id);", "Exits.resize(1, Id);", "gathered"),
    on_machines("load buffering: a promise is kept with any value", PROMISES,
                "|| A.Does.New != writeOf(Promise).Written", ""),
    on_machines("load buffering: a promise is kept against the axioms", PROMISES,
                "X.Rules->keepsNewestWhole();", "true;"),
    on_machines("load buffering: an execution has one promise at most", PROMISES,
                "if (IsDeclined ||", "if (IsDeclined || G.promises() ||", "gathered"),
]

MUTATIONS = (SEARCHES + VIEWS + SHORT_CUTS + LIBRARIES + IDENTITIES + INSTRUCTIONS +
             DEPENDENCIES + LOAD_BUFFERING)
