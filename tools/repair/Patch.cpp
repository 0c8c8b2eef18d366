// Collects changes, verifies the text that they make, and hands them over.

#include "repair/Patch.h"

#include "driver/Error.h"
#include "options/Files.h"
#include "repair/Diff.h"
#include "repair/Messages.h"

#include <algorithm>
#include <cstdio>
#include <utility>

namespace fencepost::repair {

using driver::Error;

namespace {

void append(Edits &To, const Edits &More) {
  To.insert(To.end(), More.begin(), More.end());
}

} // namespace

void Patch::addFence(const Place &Where, Order Kind) {
  if (Kind == Order::Relaxed)
    return;
  Fences.emplace_back(Where, Kind);
  std::string Note =
      std::string(acquires(Kind) && Kind != Order::SeqCst ? "add an "
                                                          : "add a ") +
      std::string(spell(Kind)) + " fence";
  if (Where.Form == Place::Shape::InMacro)
    Note += " to this macro";
  else if (Where.Form == Place::Shape::Expression)
    Note += " inside this expression";
  else if (Where.LaidOut != Where.Inline)
    Note += " after this line";
  Notes.emplace_back(SourcePoint{Where.File, Where.Offset}, Note);
}

void Patch::reorder(const Access &Changed, Strength To) {
  if (To == Changed.Orders)
    return;
  std::string Note =
      "make the " + describe(Changed.Kind, Changed.Orders) + " " + describe(To);
  if (Changed.Kind == SiteKind::Fence && To.Ordering == Order::Relaxed)
    Note = "remove the " + describe(Changed.Kind, Changed.Orders);
  for (const Spelling &S : Changed.Spellings) {
    Edits Own = S.Edit(Changed.Orders, To);
    append(Reordered, Own);
    if (S.NeedsHeader)
      NeedHeader.emplace_back(S.File, S.Offset);
    std::string How;
    if (!S.Defined.empty())
      How = ", in the macro " + std::string(S.Defined);
    else if (!S.Expanded.empty() && !Own.back().Text.empty())
      How = ", by writing out " + std::string(S.Expanded);
    Notes.emplace_back(SourcePoint{S.File, S.Offset}, Note + How);
  }
}

Edits Patch::editsWith(bool Builtins) const {
  const Sources &Parsed = Program.sources();
  Edits All = Reordered;
  std::vector<SourcePoint> Needs = NeedHeader;
  for (const auto &[Where, Kind] : Fences) {
    Dialect Language =
        Builtins ? Dialect::Builtin : Parsed.dialectOf(*Where.File);
    append(All, Place::filled(Where.LaidOut, fenceCall(Language, Kind)));
    if (!Builtins)
      Needs.emplace_back(Where.File, Where.Offset);
  }
  std::ranges::sort(Needs);
  const SourceFile *Done = nullptr;
  for (auto [File, Offset] : Needs)
    if (std::exchange(Done, File) != File)
      append(All, Parsed.includeFor(*File, Offset));
  return All;
}

Standing Patch::verify() {
  // The standard header may clash with the program's own names.
  std::optional<Binary> Built = Program.buildEdited(editsWith(false));
  if (!Built && !Fences.empty())
    Built = Program.buildEdited(editsWith(true));
  if (!Built)
    throw Error("the patched program does not build, so the patch is "
                "withheld:\n" +
                    Program.compilerMessages(),
                driver::ExitInternal);
  Standing Found = Program.check(*Built);
  if (Found.Violation && !Program.IsHasty)
    throw Error("the patch is withheld, as the patched program " +
                    describe(*Found.Violation),
                driver::ExitInternal);
  Verified = Built->Applied;
  return Found;
}

void Patch::print() const {
  std::vector<const SourceFile *> Changed;
  for (const SourceFile &File : Program.sources().files())
    if (!editsOf(File, Verified).empty())
      Changed.push_back(&File);
  // patch takes an absolute name, or one with "..", only in the root folder.
  bool Absolute = std::ranges::any_of(Changed, [](const SourceFile *File) {
    return shortName(*File).starts_with('/');
  });
  for (const SourceFile *File : Changed) {
    std::string Diff = unifiedDiff(Absolute ? File->Path : shortName(*File),
                                   File->Text, editsOf(*File, Verified));
    fwrite(Diff.data(), 1, Diff.size(), stdout);
  }
  if (fflush(stdout) != 0 || ferror(stdout) != 0)
    throw Error("cannot write the diff to the standard output");

  auto Sorted = Notes;
  std::ranges::sort(Sorted, {}, [](const auto &Note) {
    return std::pair(Note.first.first->Path, Note.first.second);
  });
  for (const auto &[Where, Note] : Sorted)
    sayAt(Where, Note);
  if (Absolute && !Program.invocation().has("--in-place"))
    say("The diff leaves the current folder: apply it with 'patch -d / -p0'.");
}

void Patch::applyInPlace() const {
  std::vector<std::pair<const SourceFile *, std::string>> Texts;
  for (const SourceFile &File : Program.sources().files()) {
    Edits Own = editsOf(File, Verified);
    if (Own.empty())
      continue;
    std::string OnDisk;
    driver::throwIf(readFile(File.Path, OnDisk));
    if (OnDisk != File.Text)
      throw Error("'" + shortName(File) +
                  "' has changed since it was read, so no file was patched");
    driver::throwIf(checkWritable(File.Path));
    Texts.emplace_back(&File, applyEdits(File.Text, Own));
  }
  for (const auto &[File, Text] : Texts) {
    driver::throwIf(writeFileAtomically(File->Path, Text));
    say("Patched " + shortName(*File) + ".");
  }
}

} // namespace fencepost::repair
