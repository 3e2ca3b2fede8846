#include "io/data_file.hpp"
#include "tests/helmholtz/small_frequency_job.hpp"
#include "tests/program/program.hpp"

namespace anisofwi {
namespace {

#ifdef ANISOFWI_MPIEXEC

/// The variables let Open MPI run as root and on more ranks than cores, over shared memory alone.
std::string mpirun(const std::string& ranks) {
  return "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 "
         "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader "
         "OMPI_MCA_hwloc_base_binding_policy=none timeout 120 " ANISOFWI_MPIEXEC " " +
         ranks;
}

std::string on_ranks(int ranks, const std::string& arguments) {
  return mpirun(fmt::format("-n {} anisofwi {}", ranks, arguments));
}

using Mpi = Program;

TEST_F(Mpi, AnyNumberOfRanksGivesOneGradientEvenMoreRanksThanShots) {
  const double misfit = succeed("anisofwi gradient job.toml", "alone")["misfit"];
  for (const int ranks : {1, 2, 3, 4}) {
    const std::string folder = std::to_string(ranks);
    const nlohmann::json summary = succeed(on_ranks(ranks, "gradient job.toml"), folder);
    EXPECT_EQ(summary["ranks"], ranks);
    EXPECT_NEAR(summary["misfit"].get<double>() / misfit, 1.0, 1e-12);
    EXPECT_LT(file_difference(folder + "/gradient.h5", "alone/gradient.h5"), 1e-7);
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / folder), {}), 3) << "only one rank writes";
  }
}

TEST_F(Mpi, RecordsAndInversionsEqualThoseOfOneProcess) {
  const std::string many_shots =
      "model job.toml --set survey.sources.count=131 --set survey.sources.step=5 --set survey.duration=0.1";
  succeed("anisofwi " + many_shots, "one");
  succeed(on_ranks(2, many_shots), "two");
  const DataFiles expected({scratch / "one/data.h5"}, {}, 1.0);
  const DataFiles found({scratch / "two/data.h5"}, {}, 1.0);
  ASSERT_EQ(found.shots().size(), 131U);
  for (int shot = 0; shot < 131; ++shot) EXPECT_EQ(found.read(shot), expected.read(shot)) << shot;

  succeed("anisofwi invert job.toml", "a");
  succeed(on_ranks(2, "invert job.toml"), "b");
  EXPECT_LT(file_difference("b/model.h5", "a/model.h5"), 1e-6);
}

TEST_F(Mpi, RanksThatShareFrequenciesOrShotsEndAtTheModelOfOneProcess) {
  scratch.write("job.toml",
                small_frequency_job() +
                    "solver = \"mumps\"\n[[stage]]\nmethod = \"rewi\"\nfrequencies = [6.0, 9.0]\niterations = 1\n");
  succeed("anisofwi invert job.toml", "alone");
  for (const int ranks : {2, 3}) {
    succeed(on_ranks(ranks, "invert job.toml"), std::to_string(ranks));
    EXPECT_LT(file_difference(std::to_string(ranks) + "/model.h5", "alone/model.h5"), 1e-5);
  }
}

TEST_F(Mpi, PriorsAndUncertaintiesEqualThoseOfOneProcess) {
  const auto compare = [&](const std::string& keys) {
    for (const std::string command : {"invert", "uncertainty"}) {
      const std::string run = fmt::format(
          "{} job.toml --overwrite --set uncertainty.samples=36 --set survey.noise=0.05 --set stage.grid_error=true {}",
          command, keys);
      const std::string file = command == "invert" ? "/model.h5" : "/uncertainty.h5";
      succeed("anisofwi " + run, "alone");
      for (const int ranks : {2, 4}) {
        succeed(on_ranks(ranks, run), "ranks");
        EXPECT_LT(file_difference("ranks" + file, "alone" + file), 1e-4) << run << " on " << ranks;
      }
    }
  };
  compare("--set stage.method=gauss-newton --set stage.products=2 --set stage.iterations=2");
  scratch.write("job.toml", small_frequency_job());
  compare("--set stage.prior=auto --set 'stage.frequencies=[[6,9]]'");
  compare("--set stage.method=gauss-newton --set 'stage.frequencies=[[6,9]]' --set stage.products=2");
}

TEST_F(Mpi, AStopEndsAllRanksAndTheyResumeWithOneWaveletToTheLastBit) {
  const std::string inversion =
      "invert job.toml --set wavelet.estimate=true --set stage.misfit=huber --set stage.iterations=8";
  succeed(on_ranks(2, inversion), "unbroken");
  succeed("anisofwi " + inversion, "alone");
  EXPECT_LT(file_difference("unbroken/model.h5", "alone/model.h5"), 1e-6);

  // The signal goes to the ranks, as Slurm's does. mpirun would hold it back for a second, in which the run may end.
  const Ending ending = shell(mpirun("-n 2 sh -c 'echo $$ >> ranks; exec anisofwi " + inversion + " --out run'") +
                              " & while kill -0 $! && ! grep -qs lbfgsb run/checkpoint.h5; do sleep 0.01; done; "
                              "kill -TERM $(cat ranks); wait $!");
  EXPECT_NE(ending.status, 0);
  EXPECT_EQ(shell("flock --timeout 60 run true").status, 0);  // mpirun may return before its ranks have ended.
  EXPECT_FALSE(exists(scratch / "run/model.h5"));
  EXPECT_THAT(shell(on_ranks(2, inversion + " --out run --resume --set stage.iterations=5")).messages,
              mentions("was 8"));
  EXPECT_THAT(shell(on_ranks(2, inversion + " --out run --resume")).messages, mentions("resuming"));
  EXPECT_EQ(file_difference("run/model.h5", "unbroken/model.h5"), 0.0);
}

TEST_F(Mpi, BadInputInOneRankEndsAllWithItsMessage) {
  const Ending ending =
      shell(mpirun("-n 1 anisofwi invert job.toml : -n 1 anisofwi invert job.toml --set model.vp=absent.bin"));
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.messages, mentions("rank 1:", "absent.bin"));
}

TEST_F(Mpi, AJobFileThatOneRankCannotSeeEndsAllWithItsMessage) {
  const Ending ending = shell(mpirun("-n 1 anisofwi invert job.toml : -n 1 anisofwi invert absent.toml"));
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.messages, mentions("absent.toml", "no such file"));
}

TEST_F(Mpi, AnOutputThatTheRootCannotWriteEndsAll) {
  succeed("anisofwi model job.toml", "out");
  const Ending ending = shell(on_ranks(3, "model job.toml --out out"));
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.messages, mentions("already exists"));
}

#ifdef ANISOFWI_HOST_CUDA
TEST_F(Mpi, EachRankTakesItsGpuAndOneThatFailsMidRunEndsAll) {
  const std::string run = "ANISOFWI_CUDA_MODULE=" ANISOFWI_HOST_CUDA " " +
                          on_ranks(2, "gradient job.toml --device cuda --set survey.duration=0.5");
  succeed("anisofwi gradient job.toml --set survey.duration=0.5", "cpu");
  EXPECT_EQ(succeed(run, "gpus")["device"], "cuda:0");
  EXPECT_LT(file_difference("gpus/gradient.h5", "cpu/gradient.h5"), 1e-4);

  const Ending ending = shell("HOST_CUDA_BROKEN_DEVICE=1 " + run);
  EXPECT_EQ(ending.status, 1);
  EXPECT_THAT(ending.messages, mentions("rank 1:", "launch failure"));
}
#endif

#else

TEST_F(Program, BuiltWithoutMpiItRefusesToRunAsOneOfSeveral) {
  const Ending ending = shell("OMPI_COMM_WORLD_SIZE=2 anisofwi model job.toml");
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.messages, mentions("without MPI"));
}

#endif

}  // namespace
}  // namespace anisofwi
