#pragma once

#include <map>
#include <ranges>

#include "core/key.hpp"

namespace anisofwi {

/// The physics, misfits or methods that a job can name. A module has a `name`, its own `keys`, and their `settings`.
template <class Module>
class Registry {
 public:
  explicit Registry(std::string_view kind) : kind_(kind) {}

  /// It returns true, so that a module can register itself by initialising a constant.
  bool add(Module module) {
    module.settings = Settings(module.keys);
    const std::string_view name = module.name;
    if (!modules_.emplace(name, std::move(module)).second) fail("the {} {} is registered twice", kind_, name);
    return true;
  }

  /// A copy, with the default of each key. Refuses an unknown name.
  [[nodiscard]] Module make(std::string_view name) const {
    const Names<int> known{kind_, names()};
    return modules_.at(known[known.parse(name)]);
  }

  /// In the order of their names.
  [[nodiscard]] auto all() const { return std::views::values(modules_); }

  [[nodiscard]] std::vector<std::string_view> names(const std::function<bool(const Module&)>& counts = {}) const {
    std::vector<std::string_view> result;
    for (const auto& [name, module] : modules_) {
      if (!counts || counts(module)) result.push_back(name);
    }
    return result;
  }

  [[nodiscard]] KeyType choice() const { return type::choice(kind_, names()); }

 private:
  std::string_view kind_;
  std::map<std::string_view, Module> modules_;
};

}  // namespace anisofwi
