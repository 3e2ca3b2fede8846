#pragma once

// What every call into the HDF5 library needs.

#include <hdf5.h>

#include <mutex>

namespace anisofwi::hdf5 {

/// Serialises calls, and silences the library's own error stack meanwhile: ours say what went wrong.
class LibraryLock {
 public:
  LibraryLock() : lock_(mutex()) {
    // Its exit handler crashes on a file whose closing failed, as on a full disk. Every file is closed here anyway.
    static const herr_t configured = H5dont_atexit();
    static_cast<void>(configured);
    H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~LibraryLock() { H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_); }
  LibraryLock(const LibraryLock&) = delete;
  LibraryLock& operator=(const LibraryLock&) = delete;

 private:
  static std::recursive_mutex& mutex() {
    static std::recursive_mutex instance;
    return instance;
  }

  std::scoped_lock<std::recursive_mutex> lock_;
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
};

/// Any identifier, released at the end of its scope. It is negative if the call that made it failed.
struct Handle {
  explicit Handle(hid_t identifier) : id(identifier) {}
  ~Handle() {
    if (id >= 0) H5Idec_ref(id);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  hid_t id;
};

inline bool is_real_number(hid_t type) {
  const H5T_class_t kind = H5Tget_class(type);
  return kind == H5T_FLOAT || kind == H5T_INTEGER;
}

}  // namespace anisofwi::hdf5
