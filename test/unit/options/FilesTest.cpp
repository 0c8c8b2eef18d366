// Tests that writing a file loses nothing and leaves nothing behind.

#include "options/Files.h"
#include "driver/Workspace.h"

#include <gtest/gtest.h>

#include <csignal>
#include <dirent.h>
#include <fcntl.h>
#include <set>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

namespace fencepost {
namespace {

using Names = std::set<std::string>;

class Files : public testing::Test {
protected:
  std::string path(const std::string &Name) const { return Space.path(Name); }

  void put(const std::string &Name, const std::string &Content) const {
    ASSERT_EQ(writeFileAtomically(path(Name), Content), std::nullopt);
  }

  std::string get(const std::string &Name) const {
    std::string Content;
    EXPECT_EQ(readFile(path(Name), Content), std::nullopt);
    return Content;
  }

  mode_t mode(const std::string &Name) const {
    struct stat Status = {};
    EXPECT_EQ(lstat(path(Name).c_str(), &Status), 0);
    return Status.st_mode;
  }

  Names listing() const {
    Names Found;
    DIR *Folder = opendir(path("").c_str());
    while (const dirent *Entry = readdir(Folder))
      if (Entry->d_type != DT_DIR)
        Found.insert(Entry->d_name);
    closedir(Folder);
    return Found;
  }

private:
  driver::Workspace Space;
};

TEST_F(Files, ReplacingKeepsPermissions) {
  put("a", "old and long");
  chmod(path("a").c_str(), 0750);
  put("a", "new");
  EXPECT_EQ(get("a"), "new");
  EXPECT_EQ(mode("a") & ALLPERMS, 0750U);
  EXPECT_EQ(listing(), Names{"a"});
}

TEST_F(Files, LinksStayLinksEvenIfTheyDangle) {
  ASSERT_EQ(symlink("target", path("link").c_str()), 0);
  put("link", "first");
  put("link", "second");
  EXPECT_TRUE(S_ISLNK(mode("link")));
  EXPECT_EQ(get("target"), "second");
  EXPECT_TRUE(wouldReplace(path("link"), path("./target")));
  EXPECT_FALSE(wouldReplace(path("link"), path("other")));
}

TEST_F(Files, AnOpenDescriptorIsWrittenAtItsPosition) {
  int File = open(path("log").c_str(), O_WRONLY | O_CREAT, 0600);
  ASSERT_EQ(write(File, "text ", 5), 5);
  EXPECT_EQ(writeFileAtomically("/dev/fd/" + std::to_string(File), "report"),
            std::nullopt);
  close(File);
  EXPECT_EQ(get("log"), "text report");
  EXPECT_TRUE(isStandardOutput("/dev/stdout"));
  EXPECT_TRUE(isStandardOutput("-"));
  EXPECT_FALSE(isStandardOutput(path("log")));
}

TEST_F(Files, APipeIsWrittenTo) {
  ASSERT_EQ(mkfifo(path("pipe").c_str(), 0600), 0);
  EXPECT_EQ(checkWritable(path("pipe")), std::nullopt);
  int Reader = open(path("pipe").c_str(), O_RDONLY | O_NONBLOCK);
  put("pipe", "x");
  char Byte = 0;
  EXPECT_EQ(read(Reader, &Byte, 1), 1);
  EXPECT_EQ(Byte, 'x');
  close(Reader);
}

TEST_F(Files, AFailedWriteLeavesTheOldContent) {
  put("a", "old");
  rlimit Saved = {};
  getrlimit(RLIMIT_FSIZE, &Saved);
  rlimit Tight = {.rlim_cur = 8, .rlim_max = Saved.rlim_max};
  signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &Tight);
  auto Error = writeFileAtomically(path("a"), "more than eight bytes");
  setrlimit(RLIMIT_FSIZE, &Saved);
  EXPECT_EQ(Error, "cannot write '" + path("a") + "': File too large");
  EXPECT_EQ(get("a"), "old");
  EXPECT_EQ(listing(), Names{"a"});
}

TEST_F(Files, CheckingChangesNothing) {
  put("a", "old");
  EXPECT_EQ(checkWritable(path("a")), std::nullopt);
  EXPECT_EQ(checkWritable(path("b")), std::nullopt);
  EXPECT_EQ(get("a"), "old");
  EXPECT_EQ(listing(), Names{"a"});
}

TEST_F(Files, CheckingNamesTheCause) {
  put("a", "");
  ASSERT_EQ(symlink("loop", path("loop").c_str()), 0);
  for (auto [Name, Cause] : {std::pair{"none/a", "No such file or directory"},
                             {"a/b", "Not a directory"},
                             {"", "Is a directory"},
                             {"loop", "Too many levels of symbolic links"}})
    EXPECT_EQ(checkWritable(path(Name)),
              "cannot write '" + path(Name) + "': " + Cause);
}

} // namespace
} // namespace fencepost
