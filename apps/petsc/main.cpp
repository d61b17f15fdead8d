// lfakit-petsc: the commands `solve` and `validate`, with PETSc behind them. Every rank runs the
// command, and one speaks for all.
#include <algorithm>
#include <cctype>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <iostream>
#include <sstream>
#include <thread>

#include "apps/output_paths.hpp"
#include "apps/petsc/overrides.hpp"
#include "apps/program.hpp"
#include "lfakit/runtime.hpp"
#include "solvers/petsc/backend.hpp"
#include "support/lists.hpp"
#include "support/stopwatch.hpp"

namespace {

using namespace lfakit;
namespace backend = detail::petsc;

struct Words {
  std::vector<std::string> lfakit, petsc;
};

/// PETSc's options have one hyphen, and may have a value.
Words split_words(const std::vector<std::string>& all) {
  const auto is_petsc_option = [](const std::string& word) {
    return word.size() > 2 && word[0] == '-' &&
           std::isalpha(static_cast<unsigned char>(word[1])) != 0;
  };
  Words words;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const bool is_value =
        i > 0 && is_petsc_option(all[i - 1]) && !all[i].starts_with("--") && !words.lfakit.empty();
    (is_petsc_option(all[i]) || is_value ? words.petsc : words.lfakit).push_back(all[i]);
  }
  return words;
}

/// Before the work, as for the files that flags name.
void check_pieces(const std::vector<std::string>& words) {
  const app::Arguments arguments({words.begin() + 1, words.end()});
  const auto output = arguments.find("output");
  if (!output) return;
  int ranks = 1;
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  std::vector<std::string> files{output->text()};
  for (int rank = 0; rank < ranks; ++rank)
    files.push_back(backend::piece_path(output->text(), rank));
  app::check_derived_outputs(arguments, files);
}

/// A solve sets `overrides`.
app::Environment environment_for(int rank, const std::vector<std::string>& words,
                                 app::Overrides& overrides) {
  app::Environment environment{.program = "lfakit-petsc", .offered = {"solve", "validate"}};
  app::Backend& own = environment.backend;
  own.solve = [&](const Model& model, const Cycle& cycle, const Weights& weights,
                  const SolveOptions& options) {
    check_pieces(words);
    Flow flow = backend::solve(PETSC_COMM_WORLD, model, cycle, weights, options);
    overrides = app::petsc_overrides({options.fgmres ? KSPFGMRES : KSPRICHARDSON});
    return flow;
  };
  own.measure = [](const auto&... request) {
    Measurement measured = backend::measure(PETSC_COMM_WORLD, request...);
    detail::append(measured.warnings,
                   app::validation_warnings(app::petsc_overrides({KSPRICHARDSON, KSPFGMRES})));
    return measured;
  };
  own.flow_suffix = ".pvtu";
  own.save_flow = [](const Flow& part, const std::string& path) {
    backend::write_pvtu(PETSC_COMM_WORLD, part, path);
  };
  own.whole_flow = [](const Flow& part) { return backend::gather_flow(PETSC_COMM_WORLD, part); };
  own.peak_memory = [] {
    double bytes = detail::peak_memory();
    MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD);
    return bytes;
  };
  own.writes_files = rank == 0;
  own.solves_any_model = false;
  return environment;
}

struct Outcome {
  int status;
  int speaker;  ///< the lowest rank with an error of its own, or else 0
};

/// Waits for all ranks to finish. A rank that failed alone would wait for ever, since the others
/// are waiting for it in some collective call: after a moment it speaks, and ends them all.
Outcome agree(MPI_Comm side_channel, int status, const std::string& message) {
  constexpr double patience = 3;  // seconds
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(side_channel, &rank);
  MPI_Comm_size(side_channel, &ranks);
  const bool is_cause =
      status != 0 && message.find(backend::FailedElsewhere().what()) == std::string::npos;
  std::array<int, 2> least{-status, is_cause ? rank : ranks};
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, least.data(), 2, MPI_INT, MPI_MIN, side_channel, &request);
  std::vector<MPI_Request> notices(is_cause ? ranks - rank - 1 : 0);
  for (std::size_t k = 0; k < notices.size(); ++k) {
    MPI_Isend(nullptr, 0, MPI_INT, rank + 1 + static_cast<int>(k), 0, side_channel, &notices[k]);
    MPI_Request_free(&notices[k]);
  }
  const detail::Stopwatch clock;
  for (int done = 0, lower_rank_failed = 0;;
       std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done != 0) return {-least[0], least[1] == ranks ? 0 : least[1]};
    MPI_Iprobe(MPI_ANY_SOURCE, 0, side_channel, &lower_rank_failed, MPI_STATUS_IGNORE);
    if (!is_cause || lower_rank_failed != 0 || clock.seconds() < patience) continue;
    std::cerr << message << std::flush;
    MPI_Abort(side_channel, status);
  }
}

void warn_of_unused_options() {
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  PetscOptionsLeftGet(nullptr, &count, &names, &values);
  for (PetscInt i = 0; i < count; ++i) {
    const std::string name = names[i];
    const bool read_at_the_end =
        name.ends_with("_view") || name.starts_with("options_") || name.starts_with("malloc_");
    if (!read_at_the_end)
      std::cerr << "lfakit: warning: PETSc did not use its option -" << name << '\n';
  }
  PetscOptionsLeftRestore(nullptr, &count, &names, &values);
}

}  // namespace

int main(int argc, char** argv) try {
  Words words = split_words({argv + 1, argv + argc});
  std::vector<char*> petsc_words{argv[0]};
  for (std::string& word : words.petsc) petsc_words.push_back(word.data());
  int count = static_cast<int>(petsc_words.size());
  petsc_words.push_back(nullptr);
  char** pointers = petsc_words.data();
  if (PetscInitialize(&count, &pointers, nullptr, nullptr) != 0) return 1;
  PetscPushErrorHandler(PetscReturnErrorHandler, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // a full quota is then a write error, and the draft is removed
  const bool is_json = std::count(words.lfakit.begin(), words.lfakit.end(), "--json") > 0;
  if (is_json) PETSC_STDOUT = stderr;
  set_threads(1);  // the ranks have the cores

  int rank = 0;
  MPI_Comm side_channel = MPI_COMM_NULL;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  MPI_Comm_dup(PETSC_COMM_WORLD, &side_channel);
  std::ostringstream out;
  std::ostringstream errors;
  app::Overrides overrides;
  const int status =
      app::run_program(words.lfakit, out, errors, environment_for(rank, words.lfakit, overrides));
  const Outcome outcome = agree(side_channel, status, errors.str());
  if (rank == outcome.speaker) {
    std::cout << app::relabelled(out.str(), is_json, overrides) << std::flush;
    std::cerr << app::without_idle_advice(errors.str(), overrides);
    if (outcome.status == 0) warn_of_unused_options();
  }
  MPI_Comm_free(&side_channel);
  PetscFinalize();
  // Last, since -log_view is printed when PETSc ends.
  if (!std::cout || std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    std::cerr << "lfakit: cannot write to the standard output\n";
    return std::max(outcome.status, 1);
  }
  return outcome.status;
} catch (const std::exception& error) {
  std::cerr << "lfakit: " << error.what() << '\n';
  MPI_Abort(MPI_COMM_WORLD, 1);
}
