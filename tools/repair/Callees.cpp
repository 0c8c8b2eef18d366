// Knows the standard functions, builtins and orders by their names.

#include "repair/Callees.h"

#include <cctype>

namespace fencepost::repair {
namespace {

bool strip(std::string_view &Name, std::string_view Prefix) {
  bool Found = Name.starts_with(Prefix);
  Name.remove_prefix(Found ? Prefix.size() : 0);
  return Found;
}

bool stripEnd(std::string_view &Name, std::string_view Suffix) {
  bool Found = Name.ends_with(Suffix);
  Name.remove_suffix(Found ? Suffix.size() : 0);
  return Found;
}

} // namespace

std::optional<Callee> memberNamed(std::string_view Name) {
  if (Name == "load" || Name == "test")
    return Callee{SiteKind::Load};
  if (Name == "clear")
    return Callee{SiteKind::Store};
  if (Name == "store")
    return Callee{SiteKind::Store, 1};
  if (Name == "test_and_set")
    return Callee{SiteKind::Update};
  if (Name == "exchange" || Name.starts_with("fetch_") ||
      Name.ends_with("_fetch"))
    return Callee{SiteKind::Update, 1};
  if (Name.starts_with("compare_exchange"))
    return Callee{SiteKind::CompareExchange, 2};
  if (Name == "thread_fence")
    return Callee{SiteKind::Fence};
  return std::nullopt;
}

std::optional<Callee> functionNamed(std::string_view Name) {
  std::string Counterpart;
  bool IsBuiltin = Name.starts_with("__");
  if (strip(Name, "__sync_")) {
    if (Name == "synchronize")
      Counterpart = "thread_fence";
    else if (Name == "lock_test_and_set")
      Counterpart = "exchange_n";
    else if (strip(Name, "fetch_and_"))
      Counterpart = "fetch_" + std::string(Name);
    else if (stripEnd(Name, "_and_fetch"))
      Counterpart = std::string(Name) + "_fetch";
    std::optional<Callee> Found = functionNamed("__atomic_" + Counterpart);
    if (Found)
      Found->WithOrders = "__atomic_" + Counterpart;
    return Found;
  }
  if (!IsBuiltin && !Name.ends_with("_explicit") && !Name.ends_with("_fence"))
    Counterpart = std::string(Name) + "_explicit";
  if (!strip(Name, "__c11_atomic_") && !strip(Name, "__atomic_") &&
      !strip(Name, "atomic_flag_") && !strip(Name, "atomic_"))
    return std::nullopt;
  stripEnd(Name, "_explicit");
  stripEnd(Name, "_n");
  std::optional<Callee> Found = memberNamed(Name);
  if (Found) {
    Found->IsBuiltin = IsBuiltin;
    Found->WithOrders = Counterpart;
  }
  return Found;
}

std::optional<Order> constantNamed(std::string_view Name, bool IsScoped) {
  if (!IsScoped && !strip(Name, "memory_order_") && !strip(Name, "__ATOMIC_"))
    return std::nullopt;
  std::string Lower(Name);
  for (char &C : Lower)
    C = static_cast<char>(std::tolower(static_cast<unsigned char>(C)));
  return Lower == "consume" ? Order::Acquire : orderNamed(Lower);
}

} // namespace fencepost::repair
