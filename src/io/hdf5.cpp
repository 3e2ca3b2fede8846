#include "io/hdf5.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "core/error.hpp"
#include "core/machine.hpp"
#include "core/text.hpp"
#include "io/files.hpp"
#include "io/formats/file_format.hpp"
#include "io/hdf5_library.hpp"

namespace anisofwi::hdf5 {
namespace {

bool is_complex_number(hid_t type) {
  const auto has_part = [&](const char* name) {
    const int member = H5Tget_member_index(type, name);
    return member >= 0 && H5Tget_member_class(type, member) == H5T_FLOAT;
  };
  return H5Tget_class(type) == H5T_COMPOUND && has_part("r") && has_part("i");
}

/// The caller releases it.
hid_t float_type(Numbers numbers) {
  if (numbers == Numbers::real) return H5Tcopy(H5T_NATIVE_FLOAT);
  const hid_t pair = H5Tcreate(H5T_COMPOUND, 2 * sizeof(float));
  H5Tinsert(pair, "r", 0, H5T_NATIVE_FLOAT);
  H5Tinsert(pair, "i", sizeof(float), H5T_NATIVE_FLOAT);
  return pair;
}

/// Many file systems of clusters have no locks. None is needed, since a file gets its name only once it is whole. The
/// caller releases it.
hid_t access_without_locks() {
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(access, false, true);
  return access;
}

}  // namespace

bool is_hdf5(const std::filesystem::path& file) {
  return has_hdf5_signature(ByteSource(file));
}

std::string describe(const Shape& shape) {
  return fmt::format("({})", fmt::join(shape, ", "));
}

Group::Group(std::int64_t id, std::string file, std::string path)
    : id_(id), file_(std::move(file)), path_(std::move(path)) {}

Group::Group(Group&& other) noexcept
    : id_(std::exchange(other.id_, -1)), file_(std::move(other.file_)), path_(std::move(other.path_)) {}

Group::~Group() {
  const LibraryLock lock;
  if (id_ >= 0) H5Idec_ref(id_);
}

Group Group::open_file(const std::filesystem::path& file) {
  const ByteSource source(file);
  if (!has_hdf5_signature(source))
    refuse("{}: it is not an HDF5 file; docs/formats.md gives the layout to write", file.string());
  const LibraryLock lock;
  const Handle access(access_without_locks());
  std::filesystem::path name = file;
  if (const std::string* image = source.unpacked()) {
    H5Pset_fapl_core(access.id, 1U << 16U, false);
    H5Pset_file_image(access.id, const_cast<char*>(image->data()), image->size());  // It is copied.
    name /= "unpacked";  // An image must not have the name of a file that exists.
  }
  Group root(H5Fopen(name.c_str(), H5F_ACC_RDONLY, access.id), file.string(), "");
  if (root.id_ < 0) {
    refuse("{}: it is cut short or damaged, or another program is writing it; close it or write it again", root.file_);
  }
  const double version = root.attribute("format_version").value_or(format_version);
  if (version != format_version) {
    refuse("{}: its format_version is {:g}, and this release reads {}; use a newer anisofwi", root.file_, version,
           format_version);
  }
  return root;
}

Group Group::create_file(const std::filesystem::path& file, const std::filesystem::path& name) {
  const LibraryLock lock;
  Group root(H5Fcreate(file.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, Handle(access_without_locks()).id), name.string(), "");
  root.check_written(root.id_ >= 0);
  root.write_attribute("format_version", H5T_NATIVE_INT, &format_version);
  return root;
}

std::string Group::place() const {
  return path_.empty() ? file_ : file_ + ": " + path_;
}

std::vector<std::string> Group::members() const {
  const LibraryLock lock;
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5L_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  if (H5Literate(id_, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names) < 0) {
    refuse("{}: its contents cannot be listed; the file is damaged", place());
  }
  return names;
}

bool Group::has(const std::string& name) const {
  const LibraryLock lock;
  return H5Lexists(id_, name.c_str(), H5P_DEFAULT) > 0;
}

Group Group::group(const std::string& name) const {
  const LibraryLock lock;
  Group child(H5Gopen2(id_, name.c_str(), H5P_DEFAULT), file_, path_ + "/" + name);
  if (child.id_ < 0) refuse("{}: there is no group {}; docs/formats.md gives the layout", place(), in_quotes(name));
  return child;
}

std::optional<double> Group::attribute(const std::string& name) const {
  const LibraryLock lock;
  if (H5Aexists(id_, name.c_str()) <= 0) return std::nullopt;
  const Handle attribute(H5Aopen(id_, name.c_str(), H5P_DEFAULT));
  const Handle space(H5Aget_space(attribute.id));
  const Handle type(H5Aget_type(attribute.id));
  double value = 0.0;
  if (H5Sget_simple_extent_npoints(space.id) != 1 || !is_real_number(type.id) ||
      H5Aread(attribute.id, H5T_NATIVE_DOUBLE, &value) < 0 || !std::isfinite(value)) {
    refuse("{}: the attribute '{}' must be one finite number", place(), name);
  }
  // A float32 attribute stands for the decimal that it was rounded from: 0.004, not 0.0040000002.
  if (H5Tget_class(type.id) == H5T_FLOAT && H5Tget_size(type.id) == sizeof(float)) {
    return parse_number(fmt::format("{}", static_cast<float>(value)));
  }
  return value;
}

Shape Group::shape(const std::string& name, Numbers numbers) const {
  const LibraryLock lock;
  const Handle dataset(H5Dopen2(id_, name.c_str(), H5P_DEFAULT));
  if (dataset.id < 0) refuse("{}: there is no dataset {}; docs/formats.md gives the layout", place(), in_quotes(name));
  const Handle type(H5Dget_type(dataset.id));
  if (!(numbers == Numbers::real ? is_real_number(type.id) : is_complex_number(type.id))) {
    refuse("{}: the dataset {} must hold {}", place(), in_quotes(name),
           numbers == Numbers::real ? "real numbers" : "complex numbers, as h5py writes them");
  }
  const Handle space(H5Dget_space(dataset.id));
  std::vector<hsize_t> sizes(std::max(H5Sget_simple_extent_ndims(space.id), 0));
  H5Sget_simple_extent_dims(space.id, sizes.data(), nullptr);
  Shape result(sizes.begin(), sizes.end());
  double count = 1.0;
  for (const std::size_t size : result) count *= static_cast<double>(size);
  if (count > 2e9 || (count > 1e7 && count * sizeof(double) > available_memory())) {
    refuse("{}: the dataset {} of shape {} is too large for memory", place(), in_quotes(name), describe(result));
  }
  return result;
}

void Group::read_as(const std::string& name, std::int64_t type, void* values, std::size_t count) const {
  const Handle dataset(H5Dopen2(id_, name.c_str(), H5P_DEFAULT));
  const bool fits = std::cmp_equal(H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset.id)).id), count);
  if (!fits || H5Dread(dataset.id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0) {
    refuse("{}: the dataset {} cannot be read; it is damaged, or compressed by a filter other than gzip", place(),
           in_quotes(name));
  }
}

std::vector<double> Group::read_doubles(const std::string& name) const {
  const LibraryLock lock;
  std::size_t count = 1;
  for (const std::size_t size : shape(name)) count *= size;
  std::vector<double> values(count);
  read_as(name, H5T_NATIVE_DOUBLE, values.data(), count);
  return values;
}

void Group::read(const std::string& name, std::span<float> values, Numbers numbers) const {
  const LibraryLock lock;
  read_as(name, Handle(float_type(numbers)).id, values.data(), values.size() / (numbers == Numbers::real ? 1 : 2));
}

std::string Group::read_text(const std::string& name) const {
  const LibraryLock lock;
  const Handle dataset(H5Dopen2(id_, name.c_str(), H5P_DEFAULT));
  const Handle type(H5Dget_type(dataset.id));
  if (H5Tget_class(type.id) != H5T_STRING || H5Tis_variable_str(type.id) != 0 ||
      H5Tget_size(type.id) > largest_text_file) {
    refuse("{}: it has no text {}", place(), in_quotes(name));
  }
  std::string text(H5Tget_size(type.id), '\0');
  read_as(name, type.id, text.data(), 1);
  return text.substr(0, text.find('\0'));
}

void Group::check_written(bool succeeded) const {
  if (!succeeded) fail("{}: could not be written: {}", place(), std::generic_category().message(errno));
}

Group Group::create_group(const std::string& name) const {
  const LibraryLock lock;
  Group child(H5Gcreate2(id_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT), file_, path_ + "/" + name);
  check_written(child.id_ >= 0);
  return child;
}

void Group::write_attribute(const std::string& name, std::int64_t type, const void* value) const {
  const Handle space(H5Screate(H5S_SCALAR));
  const Handle attribute(H5Acreate2(id_, name.c_str(), type, space.id, H5P_DEFAULT, H5P_DEFAULT));
  check_written(H5Awrite(attribute.id, type, value) >= 0);
}

void Group::set_attribute(const std::string& name, double value) const {
  const LibraryLock lock;
  write_attribute(name, H5T_NATIVE_DOUBLE, &value);
}

void Group::write_as(const std::string& name, const Shape& shape, std::int64_t type, const void* values) const {
  const std::vector<hsize_t> sizes(shape.begin(), shape.end());
  const Handle space(H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr));
  Handle dataset(H5Dcreate2(id_, name.c_str(), type, space.id, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  check_written(H5Dwrite(dataset.id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
  check_written(H5Dclose(std::exchange(dataset.id, -1)) >= 0);  // Small datasets are written only now.
}

void Group::write(const std::string& name, const Shape& shape, std::span<const float> values, Numbers numbers) const {
  const LibraryLock lock;
  write_as(name, shape, Handle(float_type(numbers)).id, values.data());
}

void Group::write(const std::string& name, const Shape& shape, std::span<const double> values) const {
  const LibraryLock lock;
  write_as(name, shape, H5T_NATIVE_DOUBLE, values.data());
}

void Group::write_text(const std::string& name, const std::string& text) const {
  const LibraryLock lock;
  const Handle type(H5Tcopy(H5T_C_S1));
  H5Tset_size(type.id, text.size() + 1);
  write_as(name, {1}, type.id, text.c_str());
}

void Group::close() {
  const LibraryLock lock;
  check_written(H5Fflush(id_, H5F_SCOPE_GLOBAL) >= 0);
  check_written(H5Fclose(std::exchange(id_, -1)) >= 0);
}

}  // namespace anisofwi::hdf5
