#include <fmt/core.h>

#include <filesystem>

#include "lfa/support/files.hpp"
#include "lfa/support/text.hpp"
#include "solvers/petsc/backend.hpp"

namespace lfakit::detail::petsc {
namespace {

/// Each rank's items on rank 0.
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

void write_pvtu(MPI_Comm communicator, const Flow& part, const std::string& path) {
  namespace fs = std::filesystem;
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  const auto piece_name = [&](std::size_t owner) {
    return fmt::format("{}_{}.vtu", fs::path(path).stem().string(), owner);
  };
  const fs::path piece = fs::path(path).replace_filename(piece_name(rank));
  const std::string draft = piece.string() + ".draft";
  const bool has_cells = !part.cells.empty();

  // Pieces take their names only once all are written, so that an older set is never half replaced.
  std::exception_ptr failure;
  try {
    if (has_cells) require_writable(piece);
    if (has_cells) write_vtu(part, draft);
  } catch (const Error&) {
    failure = std::current_exception();
  }
  if (sum_over(communicator, failure ? 1 : 0) > 0) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    if (failure) std::rethrow_exception(failure);
    throw FailedElsewhere();
  }
  if (has_cells) fs::rename(draft, piece);
  const auto present = gathered(communicator, std::vector<int>(has_cells ? 1 : 0));
  std::vector<std::string> pieces;
  for (std::size_t owner = 0; owner < present.size(); ++owner) {
    if (!present[owner].empty()) pieces.push_back(piece_name(owner));
  }
  if (rank == 0) write_file(path, index_text(pieces));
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
