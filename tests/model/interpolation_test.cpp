#include "model/transfers/interpolation.hpp"

#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

using namespace detail;

Layout lagrange_layout(const std::vector<std::vector<double>>& axes) {
  auto points = axes;
  points.resize(3, {0});
  Field field{"u", {}, Interpolation::lagrange, Interpolation::lagrange};
  for (const double z : points[2]) {
    for (const double y : points[1]) {
      for (const double x : points[0]) field.positions.push_back({x, y, z});
    }
  }
  return {static_cast<int>(axes.size()), {field}};
}

/// The largest error in prolonging a polynomial of the given degrees. Along an axis whose points
/// are all inside the cell, it jumps from one coarse cell to the next.
double prolongation_error(const Layout& coarse, const Layout& fine, const Index3& ratio,
                          const Index3& degrees) {
  const auto function = [&](const Real3& x) {
    double value = 1;
    for (int axis = 0; axis < coarse.dimension(); ++axis) {
      const bool jumps = coordinates(coarse.fields()[0], axis).front() > 0;
      value *= std::pow(x[axis] + 0.3, degrees[axis]) + (jumps ? std::floor(x[axis]) : 0);
    }
    return value;
  };
  const Transfers transfers = make_transfers({}, false, coarse, fine, ratio);
  std::map<Site, double> prolonged;
  const int dimension = coarse.dimension();
  for (const Index3& cell : box(on_axes(dimension, -1, 0), on_axes(dimension, 1, 0))) {
    for (const Entry& entry : transfers.prolongation) {
      prolonged[{entry.column, ratio * cell + entry.offset}] +=
          entry.value * function(coarse.position({entry.row, cell}));
    }
  }
  double error = 0;
  for (const Index3& cell : box(ratio)) {
    for (int point = 0; point < fine.size(); ++point) {
      const Site site{point, cell};
      error = std::max(error, std::abs(prolonged[site] - function(fine.position(site) / ratio)));
    }
  }
  return error;
}

}  // namespace

TEST_CASE("lagrange is one polynomial on a cell wherever the points lie", "[lfa][lagrange]") {
  const std::vector<double> inside{0.1, 0.35, 0.8};
  const std::vector<double> shared{0, 0.4};
  const auto error = [](const Layout& layout, const Index3& ratio, const Index3& degrees) {
    return prolongation_error(layout, layout, ratio, degrees);
  };
  CHECK(error(lagrange_layout({inside}), {3, 1, 1}, {2}) < 1e-12);
  CHECK(error(lagrange_layout({inside, {0.5}}), {2, 2, 1}, {2, 0}) < 1e-12);
  CHECK(error(lagrange_layout({shared, inside}), {2, 1, 1}, {2, 2}) < 1e-12);
  CHECK(error(lagrange_layout({inside, shared, {0.2, 0.7}}), {2, 2, 2}, {2, 2, 1}) < 1e-12);
}

TEST_CASE("a lower degree is as continuous as the element it comes from", "[lfa][lagrange]") {
  const Layout fine = lagrange_layout({{0.1, 0.35, 0.6, 0.8}, {0, 0.3, 0.7}, {0}});
  const Layout coarse(3, with_degree(fine, 2));
  CHECK(coarse.size() == 3 * 2 * 1);
  CHECK(prolongation_error(coarse, fine, ones, {2, 2, 1}) < 1e-12);
  CHECK_THAT(refusal([&] { with_degree(fine, 0); }), mentions("from 1 to 2"));
  CHECK_THAT(refusal([&] {
               with_degree(lagrange_layout({{0.2, 0.8}}), 1);
             }),
             mentions("from 0 to 0"));
  CHECK_THAT(refusal([&] { with_degree(lagrange_layout({{0.5}}), 0); }),
             mentions("degree 1 or more"));
}

TEST_CASE("solver and symbols agree on elements at Gauss points", "[lfa][lagrange]") {
  const Model model = load_model(data_path("models/gauss_points.toml"));
  const Weights weights{{"omega", 0.7}};
  for (const Cycle& cycle :
       {Cycle{BlockJacobi{{1}}}, Cycle{.relaxation = BlockJacobi{{1}}, .coarse_degree = 0}}) {
    const double predicted = analyze(model, cycle, weights).factor;
    if (!cycle.coarse_degree) CHECK_THAT(predicted, near(0.6019, 1e-4));
    CHECK_THAT(measure(model, cycle, weights, {Problem::periodic, 64, 1}).asymptotic_factor,
               near(predicted, 5e-3));
  }
}

}  // namespace lfakit::testing
