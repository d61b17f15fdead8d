#include "reference/brute/brute_relaxation.hpp"
#include <algorithm>
#include <variant>
#include "reference/brute/brute_sweeps.hpp"
#include "support/text.hpp"

namespace lfakit::reference::brute {
namespace {

Real level_weight(const Weights& weights, const std::string& name, int level) {
  for (; level >= 0; --level) {
    const auto found = weights.find(name + std::to_string(level));
    if (found != weights.end()) return found->second;
  }
  return 1;
}

/// For each pass of the option "axis", 0 along its lines or planes.
std::vector<PerAxis> across_lines(const Relax& relax) {
  std::vector<PerAxis> passes;
  for (const std::string& name : detail::split(relax.options.at("axis"), ',')) {
    passes.push_back({1, 1, 1});
    for (const char letter : name) passes.back()[letter - 'x'] = 0;
  }
  return passes;
}

/// The signs of a relaxation's passes: 1 is forward.
std::vector<int> directions_of(const Relax& relax) {
  const std::string& direction = relax.options.at("direction");
  return direction == "symmetric" ? std::vector{1, -1}
                                  : std::vector{direction == "forward" ? 1 : -1};
}

/// The relaxations that go by name.
struct NamedSweeps : SweepBuilder {
  [[nodiscard]] Sweep line_sweeps(const Relax& relax) const {
    std::vector<Sweep> passes;
    for (const PerAxis& across : across_lines(relax)) {
      for (const int sign : directions_of(relax)) {
        passes.push_back(splitting(
            [&](const PerAxis& offset, int, int) {
              const int order = sign * order_of({offset[0] * across[0], offset[1] * across[1],
                                                 offset[2] * across[2]});
              return order == 0 ? 1 - 1 / omega : order > 0 ? 1 : 0;
            },
            1));
      }
    }
    return in_turn(passes);
  }

  /// Line Jacobi, kept on the lines of one parity.
  [[nodiscard]] Sweep zebra(const Relax& relax) const {
    std::vector<Sweep> passes;
    for (const PerAxis& across : across_lines(relax)) {
      const auto index_sum = [=](const PerAxis& at) {
        return at[0] * across[0] + at[1] * across[1] + at[2] * across[2];
      };
      const Sweep jacobi = splitting(
          [&](const PerAxis& offset, int, int) {
            return index_sum({std::abs(offset[0]), std::abs(offset[1]), std::abs(offset[2])}) == 0
                       ? 0
                       : 1;
          },
          omega);
      for (const int parity : {0, 1}) {
        passes.emplace_back([=, points = points_in(tile), fields = op.fields()](const Modes& modes,
                                                                                const Dense& k) {
          Dense mask(k.rows(), k.rows());
          for (const PerAxis& point : points) {
            for (int m = 0; m < std::ssize(modes) && index_sum(point) % 2 == parity; ++m) {
              for (int n = 0; n < std::ssize(modes); ++n)
                mask.add(Dense::identity(fields),
                         std::conj(modes[m].phase(point)) * modes[n].phase(point) /
                             static_cast<Real>(points.size()),
                         m * fields, n * fields);
            }
          }
          const Dense one = Dense::identity(k.rows());
          return one - mask * (one - jacobi(modes, k));
        });
      }
    }
    return in_turn(passes);
  }

  [[nodiscard]] Sweep chequered(int side) const {
    std::array<std::vector<Sweep>, 2> colours;
    for (const PerAxis& corner : points_in(cube(2, problem.dimension))) {
      auto block = box(cube(side, problem.dimension), 0, op.fields());
      for (Unknown& unknown : block) {
        for (int axis = 0; axis < 3; ++axis) unknown.point[axis] += side * corner[axis];
      }
      colours[(corner[0] + corner[1] + corner[2]) % 2].push_back(
          on_patches(block, sweep_period(problem)));
    }
    const auto together = [](const std::vector<Sweep>& blocks) -> Sweep {
      return [blocks](const Modes& modes, const Dense& k) {
        Dense sum = Dense::identity(k.rows());
        for (const Sweep& block : blocks) sum = sum + block(modes, k) - Dense::identity(k.rows());
        return sum;
      };
    };
    return in_turn({together(colours[0]), together(colours[1])});
  }

  /// The corrections c of the patches are a wave too: (K_00 / omega + sum of earlier K_0s) c = F r.
  [[nodiscard]] Sweep patches_in_turn(const Relax& relax) const {
    const auto patch = vanka_patch(relax.options.at("patch"));
    const int size = static_cast<int>(patch.size());
    std::vector<Sweep> passes;
    for (const int sign : directions_of(relax)) {
      BlockStencil couplings;
      for (const auto& [offset, block] : op.stencil()) {
        for (int i = 0; i < size; ++i) {
          for (int j = 0; j < size; ++j) {
            PerAxis shift{};
            for (int axis = 0; axis < 3; ++axis)
              shift[axis] = patch[i].point[axis] + offset[axis] - patch[j].point[axis];
            if (sign * order_of(shift) <= 0)
              couplings.try_emplace(shift, size, size).first->second(i, j) +=
                  block(patch[i].field, patch[j].field) / (shift == PerAxis{} ? omega : 1);
          }
        }
      }
      passes.push_back(mode_by_mode([=](const Harmonic& mode, const Dense& k) {
        Dense values(size, k.rows());
        for (int i = 0; i < size; ++i) values(i, patch[i].field) = mode.phase(patch[i].point);
        return Dense::identity(k.rows()) -
               adjoint(values) * solve(symbol_of(couplings, mode), values * k);
      }));
    }
    return in_turn(passes);
  }

  [[nodiscard]] Sweep incomplete(int fill) const {
    const BlockStencil factors = stationary_factors(op.stencil(), fill);
    return mode_by_mode([lower = triangle(factors, 1), upper = triangle(factors, -1),
                         pivots = triangle(factors, 0),
                         damping = omega](const Harmonic& mode, const Dense& k) {
      return Dense::identity(k.rows()) -
             damping * solve(symbol_of(upper, mode),
                             symbol_of(pivots, mode) * solve(symbol_of(lower, mode), k));
    });
  }

  /// S = I - omega T M^-1 K, where M has a triangle (or with 0, the diagonal) of each block of K T.
  [[nodiscard]] Sweep distributive(int sign) const {
    const int p = op.fields() - 1;
    const Dense d_inverse = inverse_diagonal(p);
    BlockStencil spread;
    for (const auto& [offset, block] : op.stencil()) {
      Dense& own = spread[offset] = Dense(p + 1, p + 1);
      for (int u = 0; u < p; ++u) {
        own(u, u) = offset == PerAxis{} ? 1 : 0;
        own(u, p) = d_inverse(u, u) * block(u, p);
        own(p, p) -= d_inverse(u, u) * block(u, u) / static_cast<Real>(p);
      }
    }
    const BlockStencil whole = convolution(op.stencil(), spread);
    BlockStencil kept = triangle(whole, sign);
    for (auto& [offset, block] : kept) {
      for (int u = 0; u < p; ++u) {
        block(u, p) = 0;
        block(p, u) = whole.at(offset)(p, u);
      }
    }
    return mode_by_mode([=, damping = omega](const Harmonic& mode, const Dense& k) {
      return Dense::identity(p + 1) -
             damping * (symbol_of(spread, mode) * solve(symbol_of(kept, mode), k));
    });
  }

  [[nodiscard]] Sweep hiptmair(const Relax& relax) const {
    BlockStencil gradient{{{}, Dense(op.fields(), 1)}};
    for (int axis = 0; axis < op.fields(); ++axis) {
      PerAxis next{};
      next[axis] = 1;
      gradient[{}](axis, 0) = -1;
      (gradient[next] = Dense(op.fields(), 1))(axis, 0) = 1;
    }
    BlockStencil divergence;
    for (const auto& [offset, block] : gradient)
      divergence[{-offset[0], -offset[1], -offset[2]}] = adjoint(block);
    const BlockStencil nodal = convolution(divergence, convolution(op.stencil(), gradient));
    std::vector<Sweep> passes;
    for (const int sign : directions_of(relax)) {
      BlockStencil kept = triangle(nodal, sign);
      kept[{}] = (1 / omega) * kept[{}];
      passes.push_back((*this)(GaussSeidel{sign > 0 ? GaussSeidel::Direction::forward
                                                    : GaussSeidel::Direction::backward}));
      passes.insert(passes.end() - (sign > 0 ? 0 : 1),
                    mode_by_mode([=](const Harmonic& mode, const Dense& k) {
                      const Dense g = symbol_of(gradient, mode);
                      return Dense::identity(k.rows()) -
                             g * solve(symbol_of(kept, mode), adjoint(g) * k);
                    }));
    }
    return in_turn(passes);
  }

  [[nodiscard]] Sweep named(const Relax& relax) const {
    const std::string& name = relax.name;
    if (name == "line-gauss-seidel") return line_sweeps(relax);
    if (name == "zebra") return zebra(relax);
    if (name == "chequered-blocks") return chequered(std::stoi(relax.options.at("block")));
    if (name == "multiplicative-vanka") return patches_in_turn(relax);
    if (name == "ilu") return incomplete(std::stoi(relax.options.at("fill")));
    if (name == "hiptmair") return hiptmair(relax);
    if (name.starts_with("distributive")) return distributive(name.ends_with("jacobi") ? 0 : 1);
    return saddle(std::stoi(relax.options.at("schur-sweeps")), name != "uzawa",
                  directions_of(relax));
  }
};

}  // namespace

PerAxis sweep_period(const RandomCase& problem) {
  if (const auto& relax = problem.cycle.relax) {
    if (relax->name == "chequered-blocks")
      return cube(2 * std::stoi(relax->options.at("block")), problem.dimension);
    PerAxis period{1, 1, 1};
    for (const PerAxis& across :
         relax->name == "zebra" ? across_lines(*relax) : std::vector<PerAxis>()) {
      for (int axis = 0; axis < problem.dimension; ++axis)
        period[axis] = std::max(period[axis], 1 + across[axis]);
    }
    return period;
  }
  const Relaxation& relaxation = *problem.cycle.relaxation;
  if (const auto* vanka = std::get_if<ColouredVanka>(&relaxation))
    return cube(vanka->colours, problem.dimension);
  PerAxis period = cube(std::holds_alternative<RedBlack>(relaxation) ? 2 : 1, problem.dimension);
  if (const auto* blocks = std::get_if<BlockJacobi>(&relaxation))
    std::copy(blocks->block.begin(), blocks->block.end(), period.begin());
  return period;
}

Sweep make_sweep(const RandomCase& problem, int level, const Operator& op, const PerAxis& tile) {
  const auto weight = [&](const char* name) { return level_weight(problem.weights, name, level); };
  const SweepBuilder builder{problem, op, tile, weight("omega"), weight("alpha"), weight("beta")};
  return problem.cycle.relax ? NamedSweeps{builder}.named(*problem.cycle.relax)
                             : std::visit(builder, *problem.cycle.relaxation);
}

}  // namespace lfakit::reference::brute
