// Derives IR types and constants from the declarations that the runtime is
// compiled against, so that the two cannot drift apart.

#ifndef FENCEPOST_LIB_TABLES_ABI_H
#define FENCEPOST_LIB_TABLES_ABI_H

#include "fencepost/abi/Tables.h"

#include "llvm/IR/Constants.h"
#include "llvm/IR/Module.h"

#include <array>
#include <cstddef>
#include <type_traits>

namespace fencepost {

template <typename T> llvm::Type *irType(llvm::LLVMContext &Context) {
  if constexpr (std::is_void_v<T>) {
    return llvm::Type::getVoidTy(Context);
  } else if constexpr (std::is_pointer_v<T>) {
    return llvm::PointerType::getUnqual(Context);
  } else if constexpr (std::is_same_v<T, CompareExchangeResult>) {
    static_assert(sizeof(T) == 16, "it must come back in two registers");
    return llvm::StructType::get(irType<decltype(T::Old)>(Context),
                                 irType<decltype(T::Exchanged)>(Context));
  } else {
    static_assert(std::is_integral_v<T> || std::is_enum_v<T>);
    return llvm::Type::getIntNTy(Context, sizeof(T) * 8);
  }
}

/// One member of a table's row, with its value.
template <typename Member, size_t Offset> struct Field {
  static constexpr size_t Start = Offset;
  static constexpr size_t Size = sizeof(std::array<Member, 1>);

  llvm::Constant *build(llvm::LLVMContext &Context) const {
    llvm::Type *Shape = irType<Member>(Context);
    if constexpr (std::is_pointer_v<Member>)
      return Value ? Value : llvm::Constant::getNullValue(Shape);
    else
      return llvm::ConstantInt::get(Shape, static_cast<uint64_t>(Value));
  }

  std::conditional_t<std::is_pointer_v<Member>, llvm::Constant *, Member> Value;
};

#define FENCEPOST_FIELD(Row, Member, Value)                                    \
  (Field<decltype(Row::Member), offsetof(Row, Member)>{Value})

/// Whether an IR structure of Fields has the layout of Row.
template <typename Row, typename... Fields> constexpr bool coversRow() {
  size_t End = 0;
  bool InPlace = ((llvm::alignTo<Fields::Size>(End) == Fields::Start &&
                   (End = Fields::Start + Fields::Size) != 0) &&
                  ...);
  return InPlace && llvm::alignTo<alignof(Row)>(End) == sizeof(Row);
}

template <typename Row, typename... Fields>
llvm::Constant *makeRow(llvm::LLVMContext &Context, Fields... Members) {
  static_assert(coversRow<Row, Fields...>(), "list every member, in order");
  return llvm::ConstantStruct::getAnon({Members.build(Context)...});
}

/// Places Value in read-only memory, and returns its address.
inline llvm::GlobalVariable *
emitConstant(llvm::Module &M, llvm::Constant *Value, const llvm::Twine &Name) {
  auto *Global = new llvm::GlobalVariable(M, Value->getType(), true,
                                          llvm::GlobalValue::PrivateLinkage,
                                          Value, "fencepost." + Name);
  Global->setAlignment(M.getDataLayout().getABITypeAlign(Value->getType()));
  return Global;
}

/// As emitConstant, for an array. Null if there are no rows.
inline llvm::GlobalVariable *emitRows(llvm::Module &M,
                                      llvm::ArrayRef<llvm::Constant *> Rows,
                                      const llvm::Twine &Name) {
  if (Rows.empty())
    return nullptr;
  auto *Shape = llvm::ArrayType::get(Rows.front()->getType(), Rows.size());
  return emitConstant(M, llvm::ConstantArray::get(Shape, Rows), Name);
}

/// The IR type of the function that the second argument would point to.
template <typename Result, typename... Parameters>
llvm::FunctionType *irFunctionType(llvm::LLVMContext &Context,
                                   Result (*)(Parameters...),
                                   bool Variadic = false) {
  std::array<llvm::Type *, sizeof...(Parameters)> Shapes{
      irType<Parameters>(Context)...};
  return llvm::FunctionType::get(irType<Result>(Context), Shapes, Variadic);
}

template <typename Result, typename... Parameters>
llvm::FunctionType *irFunctionType(llvm::LLVMContext &Context,
                                   Result (*)(Parameters..., ...)) {
  Result (*Fixed)(Parameters...) = nullptr;
  return irFunctionType(Context, Fixed, /*Variadic=*/true);
}

/// For each entry of Hooks.def, such as `load`: name_load is its symbol, and
/// hook_load(M) declares it on first use. The pass calls no other hook.
struct Hooks {
  template <typename Signature>
  static llvm::FunctionCallee declare(llvm::Module &M, llvm::StringRef Name) {
    if (llvm::Function *Known = M.getFunction(Name))
      return Known;
    llvm::FunctionCallee Hook = M.getOrInsertFunction(
        Name,
        irFunctionType(M.getContext(), static_cast<Signature *>(nullptr)));
    auto *Declared = llvm::cast<llvm::Function>(Hook.getCallee());
    Declared->setDoesNotThrow();
    // A call then goes straight through the table of addresses.
    Declared->addFnAttr(llvm::Attribute::NonLazyBind);
    return Hook;
  }

#define FENCEPOST_HOOK(Name, Result, ...)                                      \
  static constexpr llvm::StringLiteral name_##Name = "__fencepost_" #Name;     \
  static llvm::FunctionCallee hook_##Name(llvm::Module &M) {                   \
    return declare<Result(__VA_ARGS__)>(M, name_##Name);                       \
  }
#include "fencepost/abi/Hooks.def"
};

} // namespace fencepost

#endif
