#include "tests/fuzz/targets.hpp"

#include <sstream>
#include <stdexcept>

#include "tests/fuzz/harness.hpp"

namespace anisofwi::fuzz {

void check_consistent(const Array& array) {
  std::size_t count = 1;
  for (const ArrayAxis& axis : array.axes) count *= axis.count;
  if (array.axes.empty() || count == 0 || count != array.values.size())
    throw std::logic_error("an array's shape is wrong");
}

std::vector<Array> seed_arrays() {
  const std::vector<double> values = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
  return {{{{4, 10.0, 100.0}, {3, 5.0, 0.0}}, values, "", "vp", "km/s"},
          {{{2, 10.0, 0.0}, {2, 20.0, 0.0}, {3, 12.5, 50.0}}, values}};
}

Seeds written_arrays(const std::function<void(std::ostream&, const Array&)>& write) {
  Seeds seeds;
  for (const Array& array : seed_arrays()) {
    std::ostringstream stream;
    write(stream, array);
    seeds.push_back(stream.str());
  }
  return seeds;
}

const std::vector<Target>& targets() {
  static const std::vector<Target> all = [] {
    std::vector<Target> found;
    for (const auto& family : {trace_targets(), array_targets(), text_targets(), machine_targets()}) {
      found.insert(found.end(), family.begin(), family.end());
    }
    return found;
  }();
  return all;
}

}  // namespace anisofwi::fuzz
