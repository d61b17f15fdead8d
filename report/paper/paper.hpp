// The paper's results, recomputed.
#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace lfakit::app {

struct Result {
  std::string quantity;
  double computed;
  std::optional<double> published{};
  /// The difference that rounding and random starts explain. Unset where the two are meant to
  /// differ, as our weights and the paper's are.
  std::optional<double> tolerance{};

  [[nodiscard]] bool is_flagged() const {
    return published && tolerance && !(std::abs(computed - *published) <= *tolerance);
  }
};

struct Section {
  std::string name;  ///< in the CSV
  std::string title;
  std::string caption;
  std::vector<std::pair<std::string, std::vector<Result>>> rows{};
  std::vector<std::string> figures{};  ///< SVG; a section with figures keeps its rows for the CSV
};

std::vector<Section> reproduce_paper(bool quick,
                                     const std::function<void(const std::string&)>& progress);

/// Self-contained: no script, and nothing to fetch.
std::string html_page(const std::vector<Section>& sections, bool quick);

}  // namespace lfakit::app
