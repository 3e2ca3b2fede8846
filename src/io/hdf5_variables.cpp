#include "io/hdf5_variables.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <memory>

#include "io/formats/compression.hpp"
#include "io/hdf5.hpp"
#include "io/hdf5_library.hpp"

namespace anisofwi::hdf5 {
namespace {

constexpr hssize_t longest_attribute = 64;

/// Each element of an attribute of text, whether its length is fixed or not.
std::vector<std::string> texts_in(hid_t attribute) {
  const Handle type(H5Aget_type(attribute));
  const hssize_t count = H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute)).id);
  std::vector<std::string> texts;
  if (H5Tget_class(type.id) != H5T_STRING || count < 1 || count > longest_attribute) return texts;
  if (H5Tis_variable_str(type.id) > 0) {
    std::vector<char*> pointers(count);
    if (H5Aread(attribute, type.id, static_cast<void*>(pointers.data())) < 0) return texts;
    for (char* pointer : pointers) {
      texts.emplace_back(pointer != nullptr ? pointer : "");
      H5free_memory(pointer);
    }
  } else if (const std::size_t size = H5Tget_size(type.id); size < 4096) {
    std::string bytes(size * count, '\0');
    if (H5Aread(attribute, type.id, bytes.data()) < 0) return texts;
    for (std::size_t at = 0; at < bytes.size(); at += size) texts.emplace_back(bytes.substr(at, size).c_str());
  }
  return texts;
}

herr_t collect_attribute(hid_t object, const char* name, const H5A_info_t* /*info*/, void* collected) {
  Attributes& attributes = *static_cast<Attributes*>(collected);
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute.id));
  const hssize_t count = H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute.id)).id);
  if (const std::vector<std::string> texts = texts_in(attribute.id); texts.size() == 1)
    attributes.texts[name] = texts[0];
  if (!is_real_number(type.id) || count < 1 || count > longest_attribute) return 0;
  std::vector<double> values(count);
  if (H5Aread(attribute.id, H5T_NATIVE_DOUBLE, values.data()) < 0) return 0;
  if (count == 1 && H5Tget_class(type.id) == H5T_FLOAT && H5Tget_size(type.id) == sizeof(float))
    values[0] = shortest_decimal(static_cast<float>(values[0]));
  attributes.numbers[name] = std::move(values);
  return 0;
}

Attributes attributes_of(hid_t object) {
  Attributes attributes;
  H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect_attribute, &attributes);
  return attributes;
}

/// The path of the first scale of each axis. DIMENSION_LIST holds a list of references for each.
std::vector<std::string> scales_of(hid_t dataset, std::size_t rank) {
  if (H5Aexists(dataset, "DIMENSION_LIST") <= 0) return {};
  const Handle attribute(H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT));
  const Handle space(H5Aget_space(attribute.id));
  const Handle type(H5Tvlen_create(H5T_STD_REF_OBJ));
  std::vector<hvl_t> lists(rank);
  if (std::cmp_not_equal(H5Sget_simple_extent_npoints(space.id), rank) ||
      H5Aread(attribute.id, type.id, lists.data()) < 0)
    return {};
  std::vector<std::string> paths;
  for (const hvl_t& list : lists) {
    std::array<char, 512> path{};
    if (list.len > 0) H5Rget_name(dataset, H5R_OBJECT, list.p, path.data(), path.size() - 1);
    paths.emplace_back(path.data() + (path[0] == '/' ? 1 : 0));
    H5free_memory(list.p);
  }
  return paths;
}

/// The library inflates a chunk for as long as it goes on, whatever size the dataset gives it.
void check_chunks(hid_t dataset, const Variable& variable, const std::vector<hsize_t>& chunk, double chunk_bytes,
                  const std::string& file) {
  constexpr hsize_t harmless = 32'768;  // Deflate shrinks 1032 times at most.
  std::vector<hsize_t> at(chunk.size());
  if (H5Dget_storage_size(dataset) <= harmless) return;
  for (std::size_t axis = 1; axis > 0;) {
    hsize_t size = 0;
    if (H5Dget_chunk_storage_size(dataset, at.data(), &size) >= 0 && size > harmless) {
      check_unpacked_size(file, static_cast<double>(size));
      std::string bytes(size, '\0');
      std::uint32_t skipped = 0;
      const auto most = static_cast<std::uint64_t>(2.0 * chunk_bytes) + harmless;
      if (H5Dread_chunk(dataset, H5P_DEFAULT, at.data(), &skipped, bytes.data()) >= 0 && skipped == 0 &&
          unpacked_size(ByteSource(file, bytes), {0, size, Wrapper::zlib}, most) > most) {
        refuse("{}: a chunk of {} unpacks to more than its stated size; write it again", file,
               in_quotes(variable.name));
      }
    }
    for (axis = at.size(); axis > 0 && (at[axis - 1] += chunk[axis - 1]) >= variable.shape[axis - 1]; --axis)
      at[axis - 1] = 0;
  }
}

bool is_deflated_last(hid_t properties) {
  for (int i = H5Pget_nfilters(properties); i-- > 0;) {
    const H5Z_filter_t filter = H5Pget_filter2(properties, i, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
    if (filter != H5Z_FILTER_FLETCHER32) return filter == H5Z_FILTER_DEFLATE;
  }
  return false;
}

/// The shape of a dataset's chunks, which is empty if it has none, and the bytes that it and one chunk unpack to.
struct Storage {
  std::vector<hsize_t> chunk;
  double bytes;
  double chunk_bytes;
};

Storage storage_of(hid_t dataset, const Shape& shape) {
  const Handle properties(H5Dget_create_plist(dataset));
  const auto size = static_cast<double>(H5Tget_size(Handle(H5Dget_type(dataset)).id));
  Storage storage{std::vector<hsize_t>(shape.size()), size, size};
  if (H5Pget_layout(properties.id) != H5D_CHUNKED ||
      H5Pget_chunk(properties.id, static_cast<int>(shape.size()), storage.chunk.data()) < 0 ||
      std::ranges::count(storage.chunk, 0) > 0) {
    // The values of a virtual dataset are in other files.
    return {{}, H5Pget_layout(properties.id) == H5D_VIRTUAL ? 0.0 : size * count_of_values(shape), 0.0};
  }
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    const auto width = static_cast<double>(storage.chunk[axis]);
    storage.bytes *= width * std::ceil(static_cast<double>(shape[axis]) / width);
    storage.chunk_bytes *= width;
  }
  if (!is_deflated_last(properties.id)) storage.chunk.clear();
  return storage;
}

class VariableFinder {
 public:
  explicit VariableFinder(const std::filesystem::path& file)
      : root_(std::make_shared<const Group>(Group::open_file(file))), set_{file.string(), "HDF5"} {
    set_.attributes = attributes_of(root_->id());
    set_.column_major = ByteSource(file).start(6) == "MATLAB";
    if (set_.attributes.texts.contains("_NCProperties")) set_.format = "NetCDF-4";
  }

  VariableSet find(bool in_groups) && {
    add_members(*root_, "");
    const bool has_array =
        std::ranges::any_of(set_.variables, [](const Variable& variable) { return variable.rank() > 1; });
    // Links can form a circle.
    for (int visited = 0; (in_groups || !has_array) && !groups_.empty() && visited < 100; ++visited) {
      const std::string path = groups_.front();
      groups_.pop_front();
      set_.unreadable.erase(path);
      add_members(root_->group(path), path + "/");
    }
    std::vector<std::string> scales;
    for (const Variable& variable : set_.variables)
      scales.insert(scales.end(), variable.dimensions.begin(), variable.dimensions.end());
    for (const std::string& scale : scales) {
      if (scale.find('/') == std::string::npos || set_.find(scale) != nullptr) continue;
      add(scale);
      set_.unreadable.erase(scale.substr(0, scale.find('/')));
    }
    if (set_.column_major) set_.format = "MATLAB 7.3";
    // Real models shrink less than this, so they may be of any size.
    constexpr double most_shrinking = 50.0;
    if (unpacked_ > most_shrinking * stored_) check_unpacked_size(set_.file, unpacked_);
    return std::move(set_);
  }

 private:
  void add_members(const Group& group, const std::string& prefix) {
    for (const std::string& name : group.members()) {
      if (!name.starts_with('#')) add(prefix + name);  // MATLAB keeps the contents of its cells in "#refs#".
    }
  }

  void add(const std::string& path) {
    const Handle object(H5Oopen(root_->id(), path.c_str(), H5P_DEFAULT));
    if (H5Iget_type(object.id) != H5I_DATASET) {
      const bool is_group = H5Iget_type(object.id) == H5I_GROUP;
      set_.unreadable[path] = is_group ? "a group" : "no dataset";
      if (is_group) groups_.push_back(path);
      return;
    }
    const Handle type(H5Dget_type(object.id));
    const Handle space(H5Dget_space(object.id));
    std::vector<hsize_t> sizes(std::max(H5Sget_simple_extent_ndims(space.id), 0));
    H5Sget_simple_extent_dims(space.id, sizes.data(), nullptr);
    Variable variable{path, {sizes.begin(), sizes.end()}, {}, scales_of(object.id, sizes.size()),
                      {},   attributes_of(object.id)};
    if (variable.attributes.text("NAME").starts_with("This is a netCDF dimension")) return;  // It has no coordinates.
    const std::string matlab_class = variable.attributes.text("MATLAB_class");
    set_.column_major = set_.column_major || !matlab_class.empty();
    if (matlab_class == "char" && count_of_values(variable.shape) < 32) {
      for (const double letter : root_->read_doubles(path))
        set_.attributes.texts[path] += static_cast<char>(std::clamp(letter, 0.0, 127.0));
      return;
    }
    if (!is_real_number(type.id) || matlab_class == "char" || matlab_class == "logical" ||
        H5Sget_simple_extent_type(space.id) == H5S_NULL) {
      if (sizes.size() > 1) set_.unreadable[path] = "no array of real numbers";
      return;
    }
    if (H5Aexists(object.id, "DIMENSION_LABELS") > 0)
      variable.labels = texts_in(Handle(H5Aopen(object.id, "DIMENSION_LABELS", H5P_DEFAULT)).id);
    if (H5Tget_class(type.id) == H5T_INTEGER && H5Tget_sign(type.id) == H5T_SGN_2)
      variable.signed_bits = static_cast<int>(8 * H5Tget_size(type.id));
    const Storage storage = storage_of(object.id, variable.shape);
    unpacked_ += storage.bytes;
    stored_ += static_cast<double>(H5Dget_storage_size(object.id));
    variable.read = [root = root_, variable, storage, file = set_.file] {
      const LibraryLock lock;
      const Handle dataset(H5Dopen2(root->id(), variable.name.c_str(), H5P_DEFAULT));
      if (!storage.chunk.empty()) check_chunks(dataset.id, variable, storage.chunk, storage.chunk_bytes, file);
      return root->read_doubles(variable.name);
    };
    set_.variables.push_back(std::move(variable));
  }

  LibraryLock lock_;
  std::shared_ptr<const Group> root_;
  VariableSet set_;
  std::deque<std::string> groups_;
  double unpacked_ = 0.0;
  double stored_ = 0.0;
};

}  // namespace

VariableSet variables_of(const std::filesystem::path& file, bool in_groups) {
  return VariableFinder(file).find(in_groups);
}

}  // namespace anisofwi::hdf5
