"""The comparisons. Each yields a sentence for every disagreement it finds."""

from native import can_be_refuted, unexplained
from product import CHAIN, MACHINES, MODELS, ProductError
from program import find
from subject import UNREDUCED


def differ(one, other):
    return (f"only the first has {sorted(one - other)[:3]}, only the second "
            f"{sorted(other - one)[:3]}")


def retries_for_ever(one, other):
    """std::lock of one mutex twice is a misuse. Once the program is seen to try
    that mutex too, the retries are run instead, and are a deadlock."""
    return one.verdict == other.verdict == "violation" and \
        "one mutex twice" in one.message + other.message


def may_differ(subject, one, other):
    """A search that is cut short may miss a failure, or the gravest one."""
    verdicts = {one.verdict, other.verdict}
    return retries_for_ever(one, other) or subject.restless and (
        "inconclusive" in verdicts or
        verdicts == {"violation"} and (one.was_cut or other.was_cut))


def agree(subject, first, second, counts=False):
    """Two searches of one program."""
    for model in filter(second.__contains__, first):
        one, other = first[model], second[model]
        if may_differ(subject, one, other):
            continue
        subject.bench.counts["comparisons"] += 1
        if one.gravity() != other.gravity():
            yield f"{model}: {one} against {other}"
        elif one.verdict != "verified":
            continue
        elif one.outcomes != other.outcomes:
            yield f"{model}: {differ(one.outcomes, other.outcomes)}"
        elif one.overtaking != other.overtaking:
            yield f"{model}: overtaking {one.overtaking}, {other.overtaking}"
        elif counts and one.executions != other.executions:
            yield f"{model}: {one.executions}, {other.executions} executions"


def modelled(subject):
    """The models on which the oracle knows what this program means."""
    if not subject.truth or subject.mixed_sizes or subject.has("atomic", "rank"):
        return []
    if subject.has("futex", "shared", "semaphore"):
        return ["sc"]
    if subject.has("section", "monitor", "signal", "peek"):
        return ["sc", "rc11"]
    return CHAIN if subject.has("linked") else MODELS


def obey(subject, answers, counts=False):
    """A search, and the oracle."""
    for model in modelled(subject):
        if model not in answers or model not in subject.truth:
            continue
        answer, truth = answers[model], subject.truth[model]
        expected = "verified" if truth.executions else "inconclusive"
        if truth.deadlock:
            expected = "deadlock"
        allowed = truth.unsafe or {expected}
        # The oracle knows neither livelock nor lost wake-ups.
        if subject.restless:
            allowed = allowed | {"inconclusive", "livelock", "deadlock"}
        elif not truth.unsafe and any(
                not each.get("yields")
                for each in find(subject.program, "monitor", "futex")):
            allowed = allowed | {"deadlock"}
        subject.bench.counts["comparisons"] += 1
        outcomes = {" ".join(sorted(each.split())) for each in answer.outcomes}
        if str(answer) not in allowed:
            yield (f"{model}: {answer}, but the oracle has {sorted(allowed)} "
                   f"({answer.message})")
        elif answer.verdict != "verified":
            continue
        elif outcomes != truth.outcomes:
            yield f"{model}: {differ(outcomes, truth.outcomes)} (the oracle)"
        elif counts and truth.cyclic:
            # The product may come to a cyclic execution in more ways than one.
            subject.bench.counts["comparisons with load buffering"] += 1
            if answer.executions < truth.executions:
                yield (f"{model}: only {answer.executions} executions, but the "
                       f"oracle has {truth.executions}")
        elif counts:
            subject.bench.counts["exact counts"] += 1
            if answer.executions != truth.executions:
                yield (f"{model}: {answer.executions} executions, but the "
                       f"oracle has {truth.executions}")


def is_countable(program):
    """Whether the oracle's graphs are the product's, event for event."""
    spawns = find(program, "spawn")
    return not (find(program, "monitor", "signal", "futex", "shared", "semaphore")
                or any("tries" not in each for each in find(program, "loop"))
                or any(find(each["thread"], "print") for each in spawns))


def graph(subject, *arguments, **options):
    if subject.endless:
        return {}
    return subject.ask("graph", *arguments, **options)


def asymmetric_graph(subject):
    return graph(subject, "--symmetry=off" * subject.has_twins)


def graph_and_axioms(subject):
    return obey(subject, asymmetric_graph(subject),
                counts=bool(subject.truth) and is_countable(subject.program))


def states_and_axioms(subject):
    return obey(subject, subject.ask("states"))


def engines(subject):
    return agree(subject, graph(subject), subject.ask("states"))


def symmetry(subject):
    if subject.has_twins:
        yield from agree(subject, graph(subject), asymmetric_graph(subject))
        yield from agree(subject, subject.ask("states"),
                         subject.ask("states", "--symmetry=off"))


def partial_order(subject):
    return agree(subject, subject.ask("states"),
                 subject.ask("states", "--partial-order=off"))


def summaries(subject):
    return agree(subject, subject.ask("states"),
                 subject.ask("states", "--summaries=off"))


def optimisation(subject):
    yield from agree(subject, graph(subject), graph(subject, level="-O2"),
                     counts=True)
    yield from agree(subject, subject.ask("states"),
                     subject.ask("states", level="-O2"))


def jobs(subject):
    return agree(subject, graph(subject), graph(subject, "--jobs=2"),
                 counts=True)


def defaults(subject):
    """The search that a user gets, where output is no part of an execution."""
    if subject.endless:
        return
    chosen = subject.ask("auto", outcomes=False)
    for answers in (graph(subject), subject.ask("states")):
        for model in filter(chosen.__contains__, answers):
            answer = answers[model]
            subject.bench.counts["comparisons"] += 1
            if answer.gravity() != chosen[model].gravity() and \
                    not may_differ(subject, answer, chosen[model]):
                yield f"{model}: {chosen[model]} against {answer}"


def probes(subject):
    """A failure that a probe finds is real."""
    if subject.endless:
        return
    found = subject.ask("probes", "--effort=1", outcomes=False)
    for model, answer in graph(subject).items():
        subject.bench.counts["comparisons"] += 1
        if found[model].verdict == "verified" or \
                found[model].verdict == "violation" and answer.verdict == "verified":
            yield f"{model}: {found[model]} by probes, against {answer}"


def inclusion(subject):
    """Each model allows all that a stronger one does."""
    answers = graph(subject) or subject.ask("states")
    for strong, weak in [*zip(CHAIN, CHAIN[1:]), *(("sc", each) for each in MACHINES)]:
        if strong not in answers or weak not in answers or answers[weak].verdict != "verified":
            continue
        subject.bench.counts["comparisons"] += 1
        lost = answers[strong].outcomes - answers[weak].outcomes
        if answers[strong].verdict == "violation":
            yield f"{strong}: {answers[strong]}, but {weak} verifies"
        elif lost:
            yield f"{strong}: {sorted(lost)[:3]}, which {weak} lacks"


def covers(subject, ordinary, unreduced):
    """An ordinary search finds all that one without short cuts does, and fails
    nowhere if that one is complete and does not."""
    for model in filter(unreduced.__contains__, ordinary):
        answer, judge = ordinary[model], unreduced[model]
        if answer.verdict == "inconclusive" or retries_for_ever(answer, judge) or \
                subject.retries_locks and judge.is_stuck() and judge.states:
            continue
        subject.bench.counts["comparisons without short cuts"] += 1
        if answer.verdict == "violation":
            wrong = judge.verdict == "verified" or (
                judge.gravity() == "unsafe" != answer.gravity() and not answer.was_cut)
        else:
            wrong = judge.verdict == "violation"
        if wrong:
            yield f"{model}: {answer}, but {judge} without short cuts ({judge.message})"
        elif answer.verdict != "verified":
            continue
        elif judge.outcomes - answer.outcomes or \
                judge.verdict == "verified" and answer.outcomes != judge.outcomes:
            yield f"{model}: {differ(answer.outcomes, judge.outcomes)} (no short cuts)"


def ordinary_answers(subject):
    return [("graph", graph(subject)), ("states", subject.ask("states"))]


def shortcuts(subject):
    for judge in ["states"] if subject.endless else ["graph", "states"]:
        for engine, answers in ordinary_answers(subject):
            if any(each.verdict != "inconclusive" for each in answers.values()):
                for sentence in covers(subject, answers,
                                       subject.ask(judge, level=UNREDUCED)):
                    yield f"{engine} against {judge}, {sentence}"


def native(subject):
    """Whatever the program does on this processor, tso allows."""
    for engine, answers in ordinary_answers(subject) * subject.runs_natively:
        if "tso" in answers and can_be_refuted(answers["tso"]):
            subject.bench.counts["comparisons with native runs"] += 1
            for sentence in unexplained(subject.observe(), answers["tso"]):
                yield f"{engine}, {sentence}"


COMPARISONS = {each.__name__: each for each in [
    graph_and_axioms, states_and_axioms, engines, symmetry, partial_order,
    summaries, optimisation, jobs, defaults, probes, inclusion, shortcuts, native]}


def disagreement(subject, names=COMPARISONS):
    """The first comparison that fails and what it found, or None."""
    for name in names:
        try:
            for sentence in COMPARISONS[name](subject):
                return name, sentence
        except ProductError as error:
            return name, f"no verdict: {error}"
    return None
