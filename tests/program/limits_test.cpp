#include <fmt/core.h>

#include "tests/helmholtz/small_frequency_job.hpp"
#include "tests/program/program.hpp"

namespace anisofwi {
namespace {

#ifndef __SANITIZE_ADDRESS__  // The sanitizer maps terabytes.

/// A program that hangs is ended, and fails the test by its status.
std::string under_limit(const std::string& limit, const std::string& arguments) {
  return fmt::format("ulimit {}; OMP_NUM_THREADS=4 timeout -s KILL 60 anisofwi {}", limit, arguments);
}

TEST_F(Program, UnderALimitOnItsAddressSpaceItRunsWithTheThreadsThatFit) {
  scratch.write("job.toml", small_frequency_job());
  EXPECT_EQ(shell(under_limit("-v 300000", "--version")).status, 0);
  succeed("anisofwi invert job.toml --device cpu", "free");
  for (const std::string limit : {"-v 330000", "-d 200000", "-v 1200000"}) {
    const Ending ending = shell(under_limit(limit, "invert job.toml --device cpu --threads 8 --overwrite --out tight"));
    ASSERT_EQ(ending.status, 0) << limit << ": " << ending.messages;
    EXPECT_THAT(ending.messages, mentions("of 8 threads", "ulimit"));
    EXPECT_EQ(file_difference("tight/model.h5", "free/model.h5"), 0.0);
  }
  EXPECT_THAT(shell("ulimit -v 50000000; OMP_NUM_THREADS=1 anisofwi check job.toml --device cpu").output,
              mentions("1 thread\n"));
}

TEST_F(Program, WhatDoesNotFitItsAddressSpaceIsRefusedWithTheCause) {
  for (const std::string& command :
       {under_limit("-d 100000", "--version"),
        under_limit("-v 330000", "model job.toml --device cpu --set grid.nx=2000 --set grid.nz=2000")}) {
    const Ending ending = shell(command);
    EXPECT_EQ(ending.status, 2) << command;
    EXPECT_THAT(ending.messages, mentions("ulimit"));
  }
}

#endif

TEST_F(Program, InAShellOfASlurmStepOnlyARunNeedsTheOtherTasks) {
  const std::string step = "export SLURM_STEP_NUM_TASKS=4 OMPI_MCA_btl=self OMPI_MCA_oob_tcp_if_include=lo; ";
  succeed("anisofwi model job.toml", "data");
  for (const char* command : {"info data/data.h5", "check job.toml", "convert data/data.h5 data.sgy",
                              "plot data/data.h5 data.png", "init elastic new.toml"}) {
    const Ending ending = shell(step + "anisofwi " + command);
    EXPECT_EQ(ending.status, 0) << command << ": " << ending.messages;
  }
  const Ending ending = shell(step + "anisofwi model job.toml");
  EXPECT_EQ(ending.status, 2);
  EXPECT_THAT(ending.messages, mentions("to run alone", "unset SLURM_STEP_NUM_TASKS"));
}

}  // namespace
}  // namespace anisofwi
