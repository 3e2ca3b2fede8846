#pragma once

#include <span>
#include <string_view>

namespace anisofwi {

/// A job of examples/ that is compiled into the program.
struct Demo {
  std::string_view name;
  std::string_view text;
};

/// The default comes first.
std::span<const Demo> demos();
/// What `init` writes, by the name of the physics.
std::span<const Demo> starters();

}  // namespace anisofwi
