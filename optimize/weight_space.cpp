#include "optimize/weight_space.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfakit/error.hpp"
#include "support/text.hpp"

namespace lfakit::detail {
namespace {

std::map<std::string, Interval> checked_bounds(const WeightTable& table, const Search& search,
                                               const Weights& fixed) {
  std::map<std::string, Interval> bounds;
  for (const auto& [text, interval] : search.bounds) {
    const std::string name = table.require(text, "bounds");
    const auto fail = [&, given = text](const std::string& cause) {
      throw InputError("bounds", fmt::format("{} {}", given, cause));
    };
    if (!(std::abs(interval.low) <= 1e6 && std::abs(interval.high) <= 1e6))
      fail("needs bounds from -1e6 to 1e6");
    if (interval.low >= interval.high) {
      fail(fmt::format("has the {} interval {}:{}; LO must be below HI, or fix the weight with {}",
                       interval.low == interval.high ? "empty" : "reversed", interval.low,
                       interval.high, WeightName::parse(name) ? flag_of(name) : "--weight"));
    }
    if (table.is_positive(name) && interval.low <= 0) fail("must stay above 0");
    if (fixed.contains(name)) fail("is both fixed and bounded; give one of the two");
    if (!bounds.emplace(name, interval).second) fail("is bounded twice");
  }
  return bounds;
}

/// The default interval, with room around a start that lies outside it.
Interval default_bounds(double start) {
  Interval bounds;
  if (start < bounds.low) bounds.low = start - std::abs(start) / 4;
  if (start > bounds.high) bounds.high = start + start / 4;
  return bounds;
}

}  // namespace

WeightSpace::WeightSpace(const Hierarchy& hierarchy, const Search& search) {
  if (search.starts) require_range("starts", *search.starts, 1, 10'000);
  const WeightTable& table = hierarchy.weights;
  const Weights fixed = table.canonical(search.fixed);
  const Weights start = table.canonical(search.start);
  const auto bounds = checked_bounds(table, search, fixed);

  // Every name first gets an arbitrary value, so that no omega is 0 by accident or inheritance.
  Weights all;
  for (const NamedWeight& weight : table.all) {
    if (weight.is_free) all[weight.name] = 1;
  }
  for (const auto& name : keys_of(fixed)) all[name] = 1;
  for (const auto& name : keys_of(bounds)) all[name] = 1;
  for (const auto& name : keys_of(start)) all[name] = 1;
  auto fresh = [next = 1.0]() mutable { return std::sqrt(next += 0.1); };
  for (auto& [name, value] : all) value = fresh();
  all = weights_in_use(hierarchy, all, search.per_level);
  for (auto& [name, value] : all) value = fixed.contains(name) ? fixed.at(name) : fresh();
  all = weights_in_use(hierarchy, all);

  for (const auto& [name, value] : all) {
    if (fixed.contains(name)) {
      fixed_[name] = value;
    } else {
      names_.push_back(name);
      const double from = table.value(name, start);
      box_.push_back(bounds.contains(name) ? bounds.at(name) : default_bounds(from));
      if (!start.empty() || table.are_the_users) start_.push_back(from);
    }
  }
  for (const auto& name : keys_of(bounds)) {
    if (all.contains(name)) continue;
    throw InputError("bounds", fmt::format("this cycle has no weight {}; it has {}", name,
                                           all.empty() ? "none" : join(keys_of(all))));
  }
  for (const auto& name : keys_of(fixed)) {
    if (!all.contains(name))
      warnings_.push_back(fmt::format("{} has no effect on this cycle", flag_of(name)));
  }
  if (names_.empty()) {
    throw InputError(
        all.empty()
            ? std::string("no weight is free: this cycle has none; ") +
                  (table.are_the_users ? "name some under [weights]" : "give it a sweep with --nu1")
            : fmt::format("no weight is left free: {} fixed; leave one out, or use `analyze`",
                          join(keys_of(all)) + (all.size() > 1 ? " are all" : " is")));
  }
}

Weights WeightSpace::weights(const Point& x) const {
  Weights result = fixed_;
  for (std::size_t i = 0; i < x.size(); ++i) result[names_[i]] = x[i];
  return result;
}

Point WeightSpace::point(const Hierarchy& hierarchy, const Weights& weights) const {
  Point x;
  for (const std::string& name : names_) x.push_back(hierarchy.weights.value(name, weights));
  return nearest_in(box_, x);
}

Point WeightSpace::rounded(Point x, int decimals) const {
  const double scale = std::pow(10.0, decimals);
  for (double& weight : x) weight = std::round(weight * scale) / scale;
  return nearest_in(box_, x);
}

std::vector<std::string> WeightSpace::on_bounds(const Point& x) const {
  std::vector<std::string> sentences;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const auto [low, high] = box_[i];
    const double near = std::min(1e-3 * scale_at(x[i], box_[i]), 1e-2 * std::abs(x[i]));
    if (std::min(x[i] - low, high - x[i]) > near) continue;
    const bool lower = x[i] - low < high - x[i];
    sentences.push_back(fmt::format("{} sits on its {} bound, {}; wider --bounds may do better",
                                    names_[i], lower ? "lower" : "upper", lower ? low : high));
  }
  return sentences;
}

WeightResolver::WeightResolver(const Hierarchy& hierarchy, const WeightSpace& space)
    : hierarchy_(&hierarchy),
      slots_(hierarchy),
      fixed_(hierarchy.weights.given(space.weights({}))),
      coordinates_(fixed_.size(), -1) {
  for (const std::string& name : space.names()) {
    free_.push_back(hierarchy.weights.find(name).value());
    coordinates_[free_.back()] = static_cast<int>(free_.size()) - 1;
  }
  for (std::size_t index = 0; index < fixed_.size(); ++index) {
    const auto& follows = hierarchy.weights.all[index].follows;
    if (follows && !fixed_[index] && coordinates_[index] < 0)
      coordinates_[index] = coordinates_[*follows];
  }
}

std::vector<double> WeightResolver::values(const Point& x) const {
  WeightTable::Given given = fixed_;
  for (std::size_t i = 0; i < x.size(); ++i) given[free_[i]] = x[i];
  return hierarchy_->weights.values(given);
}

CycleWeights WeightResolver::operator()(const Point& x) const {
  return weights_at(*hierarchy_, values(x));
}

Point WeightResolver::gradient(const Point& x, const std::vector<double>& by_slot) const {
  Point gradient(x.size());
  for (int slot = 0; slot < slots_.size(); ++slot) {
    const Formula& formula = slots_.formula(slot);
    for (const int index : formula.uses()) {
      if (coordinates_[index] < 0) continue;
      gradient[coordinates_[index]] +=
          by_slot[slot] * (formula.is_a_name() ? 1 : formula.slope(values(x), index));
    }
  }
  return gradient;
}

std::vector<double> values_of(const Range& range, const std::string& option) {
  if (!std::isfinite(range.high - range.low) || range.low > range.high ||
      (range.low == range.high) != (range.count == 1)) {
    throw InputError(option,
                     fmt::format("{} needs LO below HI and a COUNT of 2 or more, not {}:{}:{}",
                                 range.name, range.low, range.high, range.count));
  }
  require_range(option, range.count, 1, 100'000);
  std::vector<double> values{range.low};
  for (int i = 1; i < range.count; ++i) {
    // Rounded to 15 digits, so that 0.1:0.5:5 has 0.3 and not 0.30000000000000004.
    const double value = std::lerp(range.low, range.high, i / (range.count - 1.0));
    values.push_back(std::abs(value) < 1e-15 * (range.high - range.low)
                         ? 0
                         : *parse_number(fmt::format("{:.15g}", value)));
  }
  return values;
}

}  // namespace lfakit::detail
