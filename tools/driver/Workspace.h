// A temporary folder that goes away however this process ends.

#ifndef FENCEPOST_DRIVER_WORKSPACE_H
#define FENCEPOST_DRIVER_WORKSPACE_H

#include <string>
#include <sys/types.h>

namespace fencepost::driver {

class Workspace {
public:
  /// Makes the folder under TMPDIR, or throws Error.
  Workspace();
  ~Workspace();
  Workspace(const Workspace &) = delete;
  Workspace &operator=(const Workspace &) = delete;

  /// The absolute path of Name in the folder.
  std::string path(const std::string &Name) const {
    return Folder + "/" + Name;
  }

private:
  std::string Folder;
  /// A process that removes the folder once Lifeline is closed, in case this
  /// one is killed or becomes another program.
  pid_t Sweeper = -1;
  int Lifeline = -1;
};

} // namespace fencepost::driver

#endif
