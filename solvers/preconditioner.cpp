// lfakit::Multigrid: the cycle for other people's Krylov methods.
#include <fmt/core.h>

#include "lfakit/error.hpp"
#include "solvers/multigrid.hpp"

namespace lfakit {

struct Multigrid::State {
  State(const Model& model, const Cycle& cycle, const Weights& weights, const MeshOptions& mesh)
      : levels(model, cycle, mesh),
        runner(levels, detail::resolve_weights(levels.hierarchy(), weights)),
        sites(levels.grid().free_sites()),
        tile_size(detail::tile_size(model, levels.grid(), mesh)),
        b(levels.make_vector()),
        x(levels.make_vector()) {
    for (const detail::Site& site : sites) indices.push_back(levels.grid().index(site));
  }

  detail::MeshLevels levels;
  detail::CycleRunner runner;
  std::vector<detail::Site> sites;
  std::vector<std::ptrdiff_t> indices;
  detail::Real3 tile_size;
  detail::Vector b, x;
};

Multigrid::Multigrid(const Model& model, const Cycle& cycle, const Weights& weights,
                     const MeshOptions& options) {
  const Weights named = detail::or_published(weights, model, cycle);
  detail::check_mesh(model, cycle, options, 8);
  state_ = std::make_unique<State>(model, cycle, named, options);
}

Multigrid::Multigrid(Multigrid&&) noexcept = default;
Multigrid& Multigrid::operator=(Multigrid&&) noexcept = default;
Multigrid::~Multigrid() = default;

std::size_t Multigrid::size() const { return state_->sites.size(); }

SparseMatrix Multigrid::matrix() const {
  return assemble(state_->levels.op(), state_->indices, state_->x.size());
}

std::vector<Vector3> Multigrid::points() const {
  using detail::operator*;
  std::vector<Vector3> result;
  for (const auto& site : state_->sites)
    result.push_back(state_->tile_size * state_->levels.grid().layout().position(site));
  return result;
}

std::vector<int> Multigrid::fields() const {
  std::vector<int> result;
  for (const auto& site : state_->sites)
    result.push_back(state_->levels.grid().layout()[site.point].field);
  return result;
}

void Multigrid::apply(std::span<const double> b, std::span<double> x) {
  for (const std::size_t entries : {b.size(), x.size()}) {
    if (entries != size())
      throw InputError(fmt::format("the vector has {} entries, not {}", entries, size()));
  }
  for (std::size_t i = 0; i < size(); ++i) state_->b[state_->indices[i]] = b[i];
  state_->runner.apply(state_->b, state_->x);
  for (std::size_t i = 0; i < size(); ++i) x[i] = state_->x[state_->indices[i]];
}

std::vector<double> Multigrid::apply(std::span<const double> b) {
  std::vector<double> x(size());
  apply(b, x);
  return x;
}

}  // namespace lfakit
