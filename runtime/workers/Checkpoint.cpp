// The checkpoint's format: a line with its version, bits, and a checksum.

#include "workers/Checkpoint.h"

#include "options/Files.h"
#include "workers/Messages.h"

#include <algorithm>
#include <cerrno>
#include <sys/stat.h>

namespace fencepost::workers {
namespace {

constexpr std::string_view Magic = "fencepost checkpoint ";
/// The version also stands for the order in which the search numbers a step's
/// alternatives. test/workers/released.test holds the search to it.
constexpr std::string_view Heading = "fencepost checkpoint 3\n";
/// The searches that wrote these two could miss failures.
constexpr std::string_view SecondHeading = "fencepost checkpoint 2\n";
constexpr std::string_view FirstHeading = "fencepost checkpoint 1\n";
constexpr size_t ChecksumBytes = 8;

bool sameSettings(const graph::Settings &A, const graph::Settings &B) {
  BitWriter First, Second;
  put(First, A);
  put(Second, B);
  return First.bytes() == Second.bytes();
}

std::string quoted(const std::string &Options) {
  return Options.empty() ? "the defaults" : "'" + Options + "'";
}

/// Empty if there is none.
std::string difference(const Identity &Saved, const Identity &Current) {
  if (Saved.Options != Current.Options)
    return "was made with other options: " + quoted(Saved.Options) + ", not " +
           quoted(Current.Options);
  if (Saved.Binary != Current.Binary)
    return "is from another binary, or a run with other arguments";
  return "";
}

} // namespace

const SavedSearch *Checkpoint::find(const graph::Settings &Search,
                                    const Facts &Known) const {
  for (const SavedSearch &Saved : Searches)
    if (sameSettings(Saved.Search, Search) &&
        std::includes(Saved.Totals.Known.begin(), Saved.Totals.Known.end(),
                      Known.begin(), Known.end()))
      return &Saved;
  return nullptr;
}

void Checkpoint::update(SavedSearch Latest) {
  std::erase_if(Searches, [&](const SavedSearch &Saved) {
    return sameSettings(Saved.Search, Latest.Search);
  });
  Searches.push_back(std::move(Latest));
}

std::string encodeCheckpoint(const Checkpoint &Content) {
  BitWriter Out;
  Out.bits(Content.Of.Runtime, 64);
  Out.bits(Content.Of.Binary, 64);
  Out.text(Content.Of.Options);
  Out.number(Content.Searches.size());
  for (const SavedSearch &Saved : Content.Searches) {
    put(Out, Saved.Search);
    put(Out, Saved.Totals);
  }
  return withChecksum(std::string(Heading) + Out.bytes(), ChecksumBytes);
}

std::optional<Checkpoint> decodeCheckpoint(std::string_view Bytes,
                                           std::string &Error) {
  auto Reject = [&](const char *Cause) {
    Error = Cause;
    return std::nullopt;
  };
  if (Bytes.empty())
    return Reject("is empty");
  bool IsFirst = Bytes.starts_with(FirstHeading);
  bool Doubtful = IsFirst || Bytes.starts_with(SecondHeading);
  if (!Doubtful && !Bytes.starts_with(Heading) && !Heading.starts_with(Bytes))
    return Reject(Bytes.starts_with(Magic)
                      ? "is in the format of another version of Fencepost"
                      : "is damaged, or is some other kind of file");
  auto Body = withoutChecksum(Bytes, ChecksumBytes);
  if (!Body || Body->size() < Heading.size())
    return Reject("is damaged: its checksum is wrong");

  BitReader In(Body->substr(Heading.size()));
  Checkpoint Content{.Of = {In.bits(64), In.bits(64), In.text()},
                     .Doubtful = Doubtful};
  bool AllDone = true;
  for (size_t Left = In.count(); Left && !In.failed(); --Left) {
    Content.Searches.push_back(
        {readSettings(In),
         IsFirst ? readFirstEditionReport(In) : readReport(In)});
    AllDone &= Content.Searches.back().Totals.End == graph::Ending::Done;
  }
  if (!In.complete() || !AllDone)
    return Reject("is damaged: its content is malformed");
  return Content;
}

std::optional<Checkpoint> loadCheckpoint(const std::string &File,
                                         const Identity &Current,
                                         std::string &Error) {
  auto Reject = [&](const std::string &Cause) {
    Error = "the checkpoint '" + File + "' " + Cause +
            "; name another file, or remove it to start again";
    return std::nullopt;
  };
  struct stat Status = {};
  bool Exists = stat(File.c_str(), &Status) == 0;
  bool Absent = !Exists && errno == ENOENT;
  if (isStandardOutput(File) || (Exists && !S_ISREG(Status.st_mode))) {
    Error = "the checkpoint '" + File + "' is not a regular file";
    return std::nullopt;
  }
  if (Absent)
    return Checkpoint{.Of = Current};

  std::string Bytes, Cause;
  if (auto Failure = readFile(File, Bytes)) {
    Error = "--checkpoint: " + *Failure;
    return std::nullopt;
  }
  std::optional<Checkpoint> Content = decodeCheckpoint(Bytes, Cause);
  // Today's pass gives some unchanged sources another digest.
  if (Content && Content->Doubtful) {
    Content->Of.Binary = Current.Binary;
    Content->Searches.clear();
  }
  if (Content)
    Cause = difference(Content->Of, Current);
  return Cause.empty() ? Content : Reject(Cause);
}

} // namespace fencepost::workers
