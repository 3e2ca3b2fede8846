#pragma once

#include <fmt/core.h>

#include <string_view>
#include <utility>

#include "anisofwi/error.hpp"

namespace anisofwi {

/// Refuses the user's input. A message names the file, the place in it and the remedy.
template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> format, Args&&... args) {
  throw InputError(fmt::format(format, std::forward<Args>(args)...));
}

/// Ends a run whose input was accepted.
template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  throw RunError(fmt::format(format, std::forward<Args>(args)...));
}

/// Runs `action`, and puts `place` in front of any refusal: lower layers know the cause, their callers the place.
template <class Action>
decltype(auto) at_place(std::string_view place, Action&& action) {
  try {
    return std::forward<Action>(action)();
  } catch (const InputError& error) {
    refuse("{}: {}", place, error.what());
  }
}

}  // namespace anisofwi
