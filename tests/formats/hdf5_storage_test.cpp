// How HDF5 files are stored: their chunks and their locks.

#include <fcntl.h>
#include <hdf5.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>

#include "io/model_file.hpp"
#include "tests/formats/packed_samples.hpp"
#include "tests/support/files.hpp"

namespace anisofwi::samples {
namespace {

/// A square vp in deflated chunks of 256 x 256, of which only the first is written.
void write_first_chunk(const std::filesystem::path& path, hsize_t width, const std::string& chunk) {
  const std::array<hsize_t, 2> shape = {width, width};
  const std::array<hsize_t, 2> chunk_shape = {256, 256};
  const std::array<hsize_t, 2> corner = {0, 0};
  const hid_t file = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t space = H5Screate_simple(2, shape.data(), nullptr);
  const hid_t storage = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_chunk(storage, 2, chunk_shape.data());
  H5Pset_deflate(storage, 6);
  const hid_t dataset = H5Dcreate2(file, "vp", H5T_NATIVE_FLOAT, space, H5P_DEFAULT, storage, H5P_DEFAULT);
  ASSERT_GE(H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, corner.data(), chunk.size(), chunk.data()), 0);
  for (const hid_t id : {dataset, storage, space, file}) H5Idec_ref(id);
}

TEST(Hdf5Storage, WhatUnpacksBeyondTheLimitOrItsChunkIsRefused) {
  const Scratch scratch;
  const auto refusal = [&] { return refusal_of([&] { return read_model_file(scratch / "m.h5"); }); };
  write_first_chunk(scratch / "m.h5", 20000, "\x78\x9C" + deflated(""));
  EXPECT_THAT(refusal(), mentions("m.h5", "limit of 1 GiB"));
  write_first_chunk(scratch / "m.h5", 512, "\x78\x9C" + deflated("", 100));
  EXPECT_THAT(refusal(), mentions("m.h5", "more than its stated size"));
}

TEST(Hdf5Storage, AFileIsReadWhereNoLockCanBeHad) {
  const Scratch scratch;
  write_model_file(scratch / "m.h5", {{2}, {}, {2}}, {{Property::vp, {1, 2, 3, 4}}});
  const int holder = open((scratch / "m.h5").c_str(), O_RDONLY | O_CLOEXEC);
  ASSERT_EQ(flock(holder, LOCK_EX), 0);
  EXPECT_THAT(read_model_file(scratch / "m.h5").fields.at(Property::vp), testing::ElementsAre(1, 2, 3, 4));
  close(holder);
}

}  // namespace
}  // namespace anisofwi::samples
