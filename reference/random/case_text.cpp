// A case as a model file and a command line.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

#include "reference/random/random_case.hpp"

namespace lfakit::reference {
namespace {

std::string schur_flag(int sweeps) {
  return " --schur-sweeps " + (sweeps == exact ? "exact" : std::to_string(sweeps));
}

struct RelaxationFlags {
  std::string operator()(const Jacobi&) const { return "jacobi"; }
  std::string operator()(const CollectiveJacobi&) const { return "collective-jacobi"; }
  std::string operator()(const BlockJacobi& r) const {
    return fmt::format("block-jacobi --block {}", fmt::join(r.block, ","));
  }
  std::string operator()(const LineJacobi& r) const {
    std::string names;
    for (const int axis : r.axes) names += "xyz"[axis];
    return fmt::format("line-jacobi --axis {}", fmt::join(names, ","));
  }
  std::string operator()(const GaussSeidel& r) const {
    const std::array names{"forward", "backward", "symmetric"};
    return fmt::format("gauss-seidel --direction {}", names[static_cast<int>(r.direction)]);
  }
  std::string operator()(const RedBlack&) const { return "red-black"; }
  std::string operator()(const Chebyshev& r) const {
    return fmt::format("chebyshev --order {} --kind {} --spectrum {}:{}", r.order,
                       r.kind == Chebyshev::Kind::first ? "first" : "fourth", r.lower, r.upper);
  }
  std::string operator()(const Vanka& r) const { return "vanka --patch " + r.patch; }
  std::string operator()(const ColouredVanka& r) const {
    return fmt::format("coloured-vanka --patch {} --colours {}", r.patch, r.colours);
  }
  std::string operator()(const BraessSarazin& r) const {
    return "braess-sarazin" + schur_flag(r.schur_sweeps);
  }
  std::string operator()(const Uzawa& r) const { return "uzawa" + schur_flag(r.schur_sweeps); }
};

std::string relaxation_flags(const Cycle& cycle) {
  if (!cycle.relax) return std::visit(RelaxationFlags{}, *cycle.relaxation);
  std::string flags = cycle.relax->name;
  for (const auto& [name, value] : cycle.relax->options)
    flags += fmt::format(" --{} {}", name, value);
  return flags;
}

std::string toml_list(const PerAxis& values, int dimension) {
  return fmt::format("[{}]", fmt::join(std::span(values).first(dimension), ", "));
}

}  // namespace

std::string model_text(const RandomCase& problem) {
  const int dimension = problem.dimension;
  std::string text = fmt::format("# {}\ndimension = {}\n", problem.description, dimension);
  if (problem.on_edges) text += "\n[sweep]\nby = \"cell\"\n";
  for (int field = 0; field < problem.fields; ++field) {
    text += fmt::format("\n[[fields]]\nname = \"u{}\"\n", field);
    if (problem.cell_centred) {
      text += fmt::format("position = [{}]\ninterpolation = \"constant\"\n",
                          fmt::join(std::vector(dimension, 0.5), ", "));
    }
    if (problem.on_edges) {
      std::vector<double> position(dimension);
      position[field] = 0.5;
      text +=
          fmt::format("position = [{}]\ninterpolation = \"constant\"\n", fmt::join(position, ", "));
    }
    if (problem.saddle_point && field + 1 == problem.fields) text += "constraint = true\n";
  }
  const auto& ratios = problem.cycle.coarsening;
  const bool same_ratios = std::count(ratios.begin(), ratios.end(), ratios[0]) == dimension;
  for (const auto& [row, column, order, entries, factor] : problem.terms) {
    text += fmt::format(
        "\n[[stencils]]\nrow = \"u{}\"\ncolumn = \"u{}\"\norder = {}\nentries = [\n", row, column,
        same_ratios ? std::to_string(order[0] + order[1] + order[2]) : toml_list(order, dimension));
    for (const auto& [offset, value] : entries) {
      Frequency step{1.0 * offset[0], 1.0 * offset[1], 1.0 * offset[2]};
      if (problem.on_edges) {
        step[column] += 0.5;
        step[row] -= 0.5;
      }
      text += fmt::format(
          "  {{ offset = [{}], value = {} }},\n", fmt::join(std::span(step).first(dimension), ", "),
          factor == 1.0 ? fmt::format("{:.16e}", value)
                        : fmt::format("\"{} * ({} + {}*i)\"", value, factor.real(), factor.imag()));
    }
    text += "]\n";
  }
  return text;
}

std::string analyze_flags(const RandomCase& problem) {
  const Cycle& cycle = problem.cycle;
  std::string flags = fmt::format(
      "--relax {} --nu1 {} --nu2 {} --levels {} --cycle {} --coarse {} --coarsening {} --n {}",
      relaxation_flags(cycle), cycle.pre, cycle.post, cycle.levels,
      "VWF"[static_cast<int>(cycle.shape)],
      cycle.coarse == CoarseOperator::galerkin ? "galerkin" : "rediscretized",
      fmt::join(cycle.coarsening, ","), problem.cells);
  for (const auto& [name, value] : problem.weights) flags += fmt::format(" --{} {}", name, value);
  return flags;
}

std::string case_label(const RandomCase& problem) {
  return fmt::format("seed {}: {}D {}{}: {}", problem.seed, problem.dimension,
                     problem.cell_centred ? "cell-centred " : "", problem.description,
                     analyze_flags(problem));
}

}  // namespace lfakit::reference
