#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <type_traits>

namespace stipple::detail {

/// Processes that share out some tasks. By default there is only this one.
struct team {
  std::size_t rank = 0;
  std::size_t size = 1;
  /// Runs some work on every member. If it throws on any, all throw.
  std::function<void(const std::function<void()>&)> together =
      [](const std::function<void()>& work) { work(); };
  /// The bitwise or over all members: each fills its own tasks' slots, and leaves zeros in the
  /// rest.
  std::function<void(std::span<std::byte>)> merge_bytes = [](std::span<std::byte> /*slots*/) {};

  [[nodiscard]] bool owns(std::size_t task) const { return task % size == rank; }

  template <class Value>
    requires std::is_trivially_copyable_v<Value>
  void merge(Value* slots, std::size_t count) const {
    merge_bytes(std::as_writable_bytes(std::span{slots, count}));
  }
};

}  // namespace stipple::detail
