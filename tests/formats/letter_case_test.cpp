#include "config/file_keys.hpp"
#include "config/job.hpp"
#include "run/checkpoint.hpp"
#include "run/device_choice.hpp"
#include "tests/support/field_jobs.hpp"

namespace anisofwi {
namespace {

using LetterCase = FieldJobs;

TEST_F(LetterCase, MakesNoDifferenceToAJob) {
  const Keys loud = {"physics=HELMHOLTZ",
                     "Numerics.Equations=Paper",
                     "STAGE.method=EWI",
                     "stage.variant=PAPER",
                     "stage.weight=Auto",
                     "stage.update=['VP']",
                     "stage.parameterization=Thomsen",
                     "stage.solver=Dissection",
                     "stage.iterations=1",
                     "truth={VP=2550}",
                     "survey.record=['P']",
                     "wavelet.ricker=6"};
  Keys quiet;
  for (const std::string& key : loud) quiet.push_back(lower_case(key));
  const Result expected = invert(job(transmission("helmholtz"), quiet), into("quiet"));
  EXPECT_EQ(invert(job(transmission("helmholtz"), loud), into("loud")).misfit, expected.misfit);
}

TEST_F(LetterCase, MakesNoDifferenceToACheckpoint) {
  const auto identity = [&](const Keys& keys) {
    const JobSpec spec = parse_job("job", transmission("helmholtz"), {}, Keys{"truth.vp=2500"} + ricker + keys);
    Progress progress(Verbosity::silent);
    return Identity(spec, make_plan(spec, Task::invert, 1e9, progress));
  };
  const Identity before = identity({"stage.misfit=huber"});
  EXPECT_EQ(identity({"physics=Helmholtz", "stage.MISFIT=HUBER"}).change_from(before.keys(), before.fingerprints()),
            "");
  EXPECT_THAT(identity({"stage.misfit=LEAST-SQUARES"}).change_from(before.keys(), before.fingerprints()),
              mentions("misfit was"));
}

TEST_F(LetterCase, MakesNoDifferenceToFilesDevicesAndDemos) {
  const FileKeys keys = parse_file_keys({"order=ZX", "format=NPY", "elevation=DOWN", "length_unit=FT", "line=Fit"});
  EXPECT_EQ(keys.layout.order, "zx");
  EXPECT_EQ(keys.layout.encoding.format, FileFormat::npy);
  EXPECT_TRUE(keys.records.elevations_are_depths);
  EXPECT_EQ(keys.records.metres_per_unit, 0.3048);
  EXPECT_TRUE(keys.frame.fit);
  EXPECT_THAT(DeviceRequest::parse("CUDA:1").gpus, testing::ElementsAre(1));
  EXPECT_EQ(Job::demo("EWI").text(), Job::demo("ewi").text());
  EXPECT_EQ(Job::starter("Elastic").text(), Job::starter("elastic").text());
  EXPECT_TRUE(
      parse_job("job", transmission("elastic"), {}, ricker + Keys{"grid.free_surface=True", "model.rho=Gardner"})
          .free_surface);
}

TEST_F(LetterCase, KeepsThePlaceOfAKeyAndRefusesOneThatComesTwice) {
  EXPECT_THAT(refusal_of([&] { return job("physics = 'elastic'\n[Grid]\nNX = -1\n", {}); }),
              mentions("job:3: grid.nx"));
  EXPECT_THAT(refusal_of([&] { return job("[model]\nvp = 1\nVp = 2\n", {}); }), mentions("job:3", "the same key"));
}

}  // namespace
}  // namespace anisofwi
