// Limits of control groups, read from mock trees.
#include "support/cgroup.hpp"

#include "support/files.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

struct MockSystem {
  MockSystem(const std::string& groups, const std::string& mounts) {
    put("proc/self/cgroup", groups);
    put("proc/self/mountinfo", "22 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n" + mounts);
  }

  void put(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories(std::filesystem::path(scratch / name).parent_path());
    detail::write_file(scratch / name, text + "\n");
  }
  [[nodiscard]] double memory() const {
    return detail::cgroup_memory_limit(scratch / "").value_or(-1);
  }
  [[nodiscard]] int cores() const { return detail::cpu_limit(scratch / "").value_or(-1); }

  Scratch scratch;
};

}  // namespace

TEST_CASE("cgroup v2: the least limit from the own group up", "[lfa][cgroup]") {
  const MockSystem system("0::/slurm/job:7/step",
                          "30 22 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw");
  system.put("sys/fs/cgroup/slurm/job:7/step/memory.max", "max");
  system.put("sys/fs/cgroup/slurm/job:7/step/cpu.max", "max 100000");
  system.put("sys/fs/cgroup/slurm/other/memory.max", "1000");
  CHECK(system.memory() == -1);
  CHECK(system.cores() == -1);
  system.put("sys/fs/cgroup/slurm/memory.max", "8000000000");
  system.put("sys/fs/cgroup/slurm/job:7/memory.max", "9000000000");
  system.put("sys/fs/cgroup/slurm/job:7/cpu.max", "125000 50000");
  CHECK(system.memory() == 8e9);
  CHECK(system.cores() == 3);
  system.put("sys/fs/cgroup/slurm/job:7/step/memory.max", "2000000000");
  system.put("sys/fs/cgroup/cpu.max", "1000 100000");
  CHECK(system.memory() == 2e9);
  CHECK(system.cores() == 1);
}

TEST_CASE("cgroup v1: each controller has its own group and mount", "[lfa][cgroup]") {
  const MockSystem system("5:cpuset:/wrong\n4:memory:/job/step\n3:cpu,cpuacct:/batch\n0::/",
                          "31 22 0:27 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"
                          "32 22 0:28 / /cg/my\\040memory rw - cgroup cgroup rw,memory\n"
                          "33 22 0:29 / /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
                          "34 22 0:30 / /cg/unified rw - cgroup2 cgroup2 rw");
  system.put("cg/my memory/job/step/memory.limit_in_bytes", "9223372036854771712");
  system.put("cg/cpu/batch/cpu.cfs_quota_us", "-1");
  system.put("cg/cpu/batch/cpu.cfs_period_us", "100000");
  CHECK(system.memory() == -1);
  CHECK(system.cores() == -1);
  system.put("cg/my memory/job/memory.limit_in_bytes", "4000000000");
  system.put("cg/cpu/batch/cpu.cfs_quota_us", "200000");
  CHECK(system.memory() == 4e9);
  CHECK(system.cores() == 2);
}

TEST_CASE("a container mounts only its part of the groups", "[lfa][cgroup]") {
  const MockSystem system("4:memory:/docker/abc/inner",
                          "31 22 0:28 /docker/abc /cg rw - cgroup cgroup rw,memory\n"
                          "32 22 0:28 /docker/ab /other rw - cgroup cgroup rw,memory");
  system.put("other/memory.limit_in_bytes", "1000");
  system.put("cg/memory.limit_in_bytes", "3000000000");
  CHECK(system.memory() == 3e9);
  system.put("cg/inner/memory.limit_in_bytes", "1000000000");
  CHECK(system.memory() == 1e9);
}

TEST_CASE("missing or garbled cgroup files set no limit", "[lfa][cgroup]") {
  CHECK(!detail::cgroup_memory_limit(Scratch() / ""));
  CHECK(!detail::cpu_limit(Scratch() / ""));
  const MockSystem system("nonsense\n\n0::/", "- -\n30 22 0:26 / /cg rw - cgroup2 cgroup2 rw");
  system.put("cg/memory.max", "");
  system.put("cg/cpu.max", "100000");
  CHECK(system.memory() == -1);
  CHECK(system.cores() == -1);
}

}  // namespace lfakit::testing
