#include <fmt/format.h>

#include <filesystem>
#include <optional>
#include <ostream>

#include "solvers/flow/vtu.hpp"
#include "solvers/petsc/backend.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace lfakit::detail::petsc {
namespace {

/// Gathers each rank's items on rank 0.
template <class T>
std::vector<std::vector<T>> gathered(MPI_Comm communicator, const std::vector<T>& own) {
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(communicator, &rank);
  MPI_Comm_size(communicator, &ranks);
  std::vector<std::vector<T>> parts{own};
  if (rank > 0)
    MPI_Send(own.data(), static_cast<int>(own.size() * sizeof(T)), MPI_BYTE, 0, 0, communicator);
  for (int other = 1; rank == 0 && other < ranks; ++other) {
    MPI_Status status;
    int bytes = 0;
    MPI_Probe(other, 0, communicator, &status);
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    MPI_Recv(parts.emplace_back(bytes / sizeof(T)).data(), bytes, MPI_BYTE, other, 0, communicator,
             MPI_STATUS_IGNORE);
  }
  return parts;
}

std::string index_text(const std::vector<std::string>& pieces) {
  std::string text = R"(<?xml version="1.0"?>
<VTKFile type="PUnstructuredGrid" version="0.1">
<PUnstructuredGrid GhostLevel="0">
<PPointData Scalars="pressure" Vectors="velocity">
<PDataArray type="Float64" Name="velocity" NumberOfComponents="3"/>
<PDataArray type="Float64" Name="pressure"/>
</PPointData>
<PPoints><PDataArray type="Float64" Name="points" NumberOfComponents="3"/></PPoints>
)";
  for (const std::string& piece : pieces)
    text += fmt::format("<Piece Source=\"{}\"/>\n", escaped(piece));
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace

std::string piece_path(const std::string& path, int rank) {
  std::filesystem::path piece(path);
  return piece.replace_filename(
      fmt::format("{}_{}.vtu", legible(piece.stem().string(), true), rank));
}

void write_pvtu(MPI_Comm communicator, const Flow& part, const std::string& path) {
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  const bool has_cells = !part.cells.empty();
  const auto present = gathered(communicator, std::vector<int>(has_cells ? 1 : 0));
  std::vector<std::string> names;
  for (int owner = 0; owner < std::ssize(present); ++owner) {
    if (!present[owner].empty())
      names.push_back(std::filesystem::path(piece_path(path, owner)).filename());
  }

  // Files get their final names only after all are written, so an older set is never half replaced.
  std::optional<Draft> piece;
  std::optional<Draft> index;
  std::exception_ptr failure;
  try {
    if (has_cells)
      piece.emplace(piece_path(path, rank), [&](std::ostream& out) { print_vtu(part, out); });
    if (rank == 0) index.emplace(path, [&](std::ostream& out) { out << index_text(names); });
  } catch (const Error&) {
    failure = std::current_exception();
  }
  if (sum_over(communicator, failure ? 1 : 0) > 0) {
    if (failure) std::rethrow_exception(failure);
    throw FailedElsewhere();
  }
  if (piece) piece->publish();
  MPI_Barrier(communicator);  // whoever sees the index finds its pieces
  if (index) index->publish();
}

Flow gather_flow(MPI_Comm communicator, const Flow& part) {
  const auto points = gathered(communicator, part.points);
  const auto velocity = gathered(communicator, part.velocity);
  const auto pressure = gathered(communicator, part.pressure);
  const auto cells = gathered(communicator, part.cells);
  Flow whole;
  for (std::size_t k = 0; k < points.size(); ++k) {
    for (const int corner : cells[k])
      whole.cells.push_back(corner + static_cast<int>(whole.points.size()));
    whole.points.insert(whole.points.end(), points[k].begin(), points[k].end());
    whole.velocity.insert(whole.velocity.end(), velocity[k].begin(), velocity[k].end());
    whole.pressure.insert(whole.pressure.end(), pressure[k].begin(), pressure[k].end());
  }
  return whole;
}

}  // namespace lfakit::detail::petsc
