// The search of `tune` for many weights.
#include <fmt/format.h>

#include <algorithm>

#include "optimize/minimax/evolution.hpp"
#include "optimize/tuner.hpp"
#include "support/lists.hpp"
#include "support/parallel.hpp"

namespace lfakit::detail {
namespace {

/// A mesh that weights are judged on.
struct Trial {
  const MeasuredObjective* objective;
  double share = 1;             ///< multiplies the factor on this mesh
  std::vector<double> error{};  ///< the start of every run in a generation
};

}  // namespace

/// Separate weights on the coarsest levels would overfit this mesh, and fail on a finer mesh. So
/// each of those levels uses the weights of the level above, unless its weights were given bounds.
std::vector<std::string> Tuner::unshared_weights() const {
  if (model_.data().matrices) return space_.names();
  const int last_unshared = std::max(plan_.size() - 4, plan_.defect_correction ? 2 : 1);
  std::vector<std::string> names = space_.names();
  std::erase_if(names, [&](const std::string& name) {
    const auto is_bounded = [&](const auto& bound) {
      return plan_.weights.full_name(bound.first) == name;
    };
    return plan_.weights.all[plan_.weights.find(name).value()].follows &&
           WeightName::parse(name).value_or(WeightName()).level > last_unshared &&
           std::none_of(options_.search.bounds.begin(), options_.search.bounds.end(), is_bounded);
  });
  return names;
}

/// Walls suppress the longest waves, which slow a deep cycle on the next finer mesh. A periodic
/// mesh shows these waves at a quarter of the cost. It is used only if a periodic mesh of half the
/// size has at most 1.5 times the factor of the target mesh.
std::unique_ptr<MeasuredObjective> Tuner::periodic_objective(const Point& x) const {
  const MeshOptions periodic{Problem::periodic, mesh_.cells, mesh_.box};
  const auto coarser = scaled_mesh(model_, cycle_, periodic, Scale::coarser);
  if (cycle_.levels == 2 || !coarser || !has_walls()) return nullptr;
  try {
    const MeasuredObjective half(model_, coarser->cycle, coarser->mesh, space_, options_);
    if (half.score(space_.weights(x)) > target_->score(space_.weights(x)) + std::log(1.5))
      return nullptr;
    return std::make_unique<MeasuredObjective>(model_, cycle_, periodic, space_, options_);
  } catch (const ComputationError&) {
    return nullptr;
  }
}

void Tuner::search_by_evolution(const MeasuredObjective& cheap) {
  const auto names = unshared_weights();
  const auto searched_part = [&](auto all) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (contains(names, space_.names()[i])) all[kept++] = all[i];
    }
    all.resize(kept);
    return all;
  };
  const auto whole = [&](const Point& searched) {
    Weights weights = space_.weights({});
    for (std::size_t i = 0; i < searched.size(); ++i) weights[names[i]] = searched[i];
    return point_of(weights);
  };
  const auto score = [&](const Point& x) { return target_->score(space_.weights(x)); };

  struct Lineage {
    Evolution evolution;
    Candidate reached;
  };
  std::vector<Lineage> lineages;
  lineages.reserve(candidates_.size());
  for (const Candidate& start : candidates_)
    lineages.push_back(
        {{searched_part(space_.box()), searched_part(start.x), 0.05, options_.search.seed}, start});
  candidates_.resize(1);
  candidates_.front().value = score(candidates_.front().x);

  int generation = 0;
  const auto advance = [&](std::size_t count, int runs_per_weight, std::vector<Trial> trials) {
    constexpr int chunk = 30;  // runs for each weight, after which the best so far is known
    const auto cost = [&](const Point& searched) {
      double worst = -INFINITY;
      for (const Trial& trial : trials)
        worst = std::max(
            worst, trial.objective->sample(whole(searched), trial.error) + std::log(trial.share));
      return worst;
    };
    lineages.erase(lineages.begin() + std::min<std::ptrdiff_t>(count, std::ssize(lineages)),
                   lineages.end());
    for (Lineage& lineage : lineages) {
      for (int done = 0; done < runs_per_weight; done += chunk) {
        report(fmt::format("evolving start {} of {}", &lineage - lineages.data() + 1,
                           lineages.size()));
        for (int left = chunk * static_cast<int>(names.size()), runs = 1; left > 0 && runs > 0;
             left -= runs) {
          ++generation;
          parallel_for(trials.size(), [&](std::size_t k) {
            trials[k].error = trials[k].objective->next_error(
                whole(lineage.evolution.mean()), std::move(trials[k].error), generation);
          });
          runs = lineage.evolution.advance(cost);
        }
        const Point x = whole(lineage.evolution.mean());
        lineage.reached = {x, score(x)};
        if (lineage.reached.value < candidates_.front().value)
          candidates_.front() = lineage.reached;
      }
    }
    std::stable_sort(lineages.begin(), lineages.end(), [](const Lineage& a, const Lineage& b) {
      return a.reached.value < b.reached.value;
    });
  };

  // The two-grid optima say little about which start is best with more levels, so many starts get a
  // short run.
  advance(6, 30, {{&cheap}});
  advance(3, 30, {{&*target_}});
  const auto periodic = periodic_objective(lineages.front().reached.x);
  std::vector<Trial> trials{{&*target_}};
  if (periodic) trials.push_back({periodic.get(), 0.85});
  advance(3, 60, trials);  // a lineage gains little after 60, so three share the runs
  advance(1, 60, trials);
  // Accept a slightly worse factor on this mesh, in return for a better factor on the next finer
  // mesh.
  if (lineages.front().reached.value < candidates_.front().value + std::log(1.3))
    candidates_.front() = lineages.front().reached;
}

}  // namespace lfakit::detail
