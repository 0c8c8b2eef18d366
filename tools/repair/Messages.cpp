// The wording that fix and relax share.

#include "repair/Messages.h"

#include <algorithm>
#include <array>
#include <climits>
#include <cstdio>
#include <unistd.h>

namespace fencepost::repair {
namespace {

std::string messageOf(const Result &Found) {
  std::string Place = Found.Where.File + ':' + std::to_string(Found.Where.Line);
  if (Found.Where.Line == 0 || Found.Message.find(Place) != std::string::npos)
    return Found.Message;
  return Found.Message + " (" + Place + ')';
}

} // namespace

void say(const std::string &Line) {
  // Names and messages come from the user's program, and stay text.
  std::string Safe = Line;
  for (char &C : Safe)
    if (static_cast<unsigned char>(C) < ' ' || C == '\x7f')
      C = ' ';
  fprintf(stderr, "%s\n", Safe.c_str());
}

void sayAt(SourcePoint Where, const std::string &Line) {
  auto [File, Offset] = Where;
  say(shortName(*File) + ':' + std::to_string(lineOf(File->Text, Offset)) +
      ": " + Line);
}

std::string shortName(const SourceFile &File) {
  std::array<char, PATH_MAX> Buffer{};
  if (!getcwd(Buffer.data(), Buffer.size()))
    return File.Path;
  std::string Folder = Buffer.data();
  if (!Folder.ends_with('/'))
    Folder += '/';
  return File.Path.starts_with(Folder) ? File.Path.substr(Folder.size())
                                       : File.Path;
}

std::string listOf(const std::vector<std::string> &Items) {
  std::string List;
  for (const std::string &Item : Items) {
    if (&Item != &Items.front())
      List += &Item == &Items.back() ? " and " : ", ";
    List += Item;
  }
  return List;
}

std::string countOf(size_t Count, const std::string &Noun) {
  return std::to_string(Count) + ' ' + Noun + (Count == 1 ? "" : "s");
}

std::string describe(const std::vector<Model> &Models) {
  std::vector<std::string> Names;
  Names.reserve(Models.size());
  for (Model M : Models)
    Names.emplace_back(nameOf(M));
  return listOf(Names);
}

std::string describe(Strength Orders) {
  std::string Text(spell(Orders.Ordering));
  if (Orders.Failure != Order::Relaxed)
    Text.append("/").append(spell(Orders.Failure));
  return Text;
}

std::string describe(SiteKind Kind, Strength Orders) {
  constexpr std::array Names = {" load", " store", " read-modify-write",
                                " compare-exchange", " fence"};
  return describe(Orders) + Names.at(raw(Kind));
}

std::string describe(const Result &Violation) {
  return std::string("fails under ") + nameOf(Violation.MemoryModel) + ": " +
         messageOf(Violation);
}

void sayStanding(const std::string &Name, const Standing &Found) {
  if (!Found.Verified.empty())
    say(Name + " is verified under " + describe(Found.Verified) + ".");
  for (const std::string &Note : Found.Notes)
    say("Note: " + Note + ".");
  std::map<std::string, std::vector<Model>> CutBy;
  for (const Result &Cut : Found.Inconclusive) {
    std::vector<Model> &Models = CutBy[messageOf(Cut)];
    Models.insert(Models.begin(), Cut.MemoryModel);
  }
  for (const auto &[Limit, Models] : CutBy)
    say(Name + " is not verified under " + describe(Models) +
        ". No failure was found, but the search is inconclusive: " + Limit);
  if (Found.isVerified() &&
      std::ranges::none_of(Found.Verified, racesAreErrors))
    say(std::string("Without ") + nameOf(languageModel()) +
        ", data races and the compiler's reorderings were not checked.");
}

} // namespace fencepost::repair
