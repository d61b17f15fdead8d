#include "solvers/flow/vtu.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ostream>

#include "lfakit/error.hpp"
#include "support/files.hpp"

namespace lfakit {
namespace {

/// Writes `count` lines, each made by `line(buffer, index)`, as text with all digits.
template <class Line>
void write_array(std::ostream& out, const char* type, const char* name, int components,
                 std::size_t count, Line line) {
  out << fmt::format(R"(<DataArray type="{}" Name="{}"{} format="ascii">)", type, name,
                     components > 1 ? fmt::format(R"( NumberOfComponents="{}")", components) : "")
      << '\n';
  fmt::memory_buffer buffer;
  for (std::size_t i = 0; i < count; ++i) {
    line(fmt::appender(buffer), i);
    buffer.push_back('\n');
    if (buffer.size() < 1 << 16 && i + 1 < count) continue;
    out.write(buffer.data(), static_cast<std::streamsize>(buffer.size()));
    buffer.clear();
  }
  out << "</DataArray>\n";
}

void write_vectors(std::ostream& out, const char* name, const std::vector<Vector3>& vectors) {
  write_array(out, "Float64", name, 3, vectors.size(), [&](auto to, std::size_t i) {
    fmt::format_to(to, "{} {} {}", vectors[i][0], vectors[i][1], vectors[i][2]);
  });
}

}  // namespace

void detail::print_vtu(const Flow& flow, std::ostream& out) {
  const std::size_t corners = flow.dimension == 3 ? 8 : 4;
  const int vtk_type = flow.dimension == 3 ? 12 : 9;
  const std::size_t cells = flow.cells.size() / corners;
  if (flow.velocity.size() != flow.points.size() || flow.pressure.size() != flow.points.size()) {
    throw InputError("the flow needs one velocity and one pressure for each point");
  }
  out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" "
         "version=\"0.1\">\n<UnstructuredGrid>\n"
      << fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n", flow.points.size(),
                     cells)
      << "<PointData Scalars=\"pressure\" Vectors=\"velocity\">\n";
  write_vectors(out, "velocity", flow.velocity);
  write_array(out, "Float64", "pressure", 1, flow.pressure.size(),
              [&](auto to, std::size_t i) { fmt::format_to(to, "{}", flow.pressure[i]); });
  out << "</PointData>\n<Points>\n";
  write_vectors(out, "points", flow.points);
  out << "</Points>\n<Cells>\n";
  write_array(out, "Int32", "connectivity", 1, cells, [&](auto to, std::size_t i) {
    fmt::format_to(to, "{}", fmt::join(std::span(flow.cells).subspan(i * corners, corners), " "));
  });
  write_array(out, "Int64", "offsets", 1, cells,
              [&](auto to, std::size_t i) { fmt::format_to(to, "{}", (i + 1) * corners); });
  write_array(out, "UInt8", "types", 1, cells,
              [&](auto to, std::size_t) { fmt::format_to(to, "{}", vtk_type); });
  out << "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

void write_vtu(const Flow& flow, const std::string& path) {
  detail::write_file(path, [&](std::ostream& out) { detail::print_vtu(flow, out); });
}

}  // namespace lfakit
