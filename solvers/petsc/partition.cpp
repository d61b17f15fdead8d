#include "solvers/petsc/partition.hpp"

#include <algorithm>
#include <limits>

#include "domain/null_space.hpp"
#include "lfakit/error.hpp"

namespace lfakit::detail::petsc {

Partition::Partition(MPI_Comm communicator, const Grid& grid)
    : communicator_(communicator), grid_(&grid) {
  const int lines = grid.extent()[1];
  const auto zones = grid.zones(0, 0);
  long long count = 0;
  for (int y = 0; y < lines; ++y) {
    for (int point = 0; point < grid.layout().size(); ++point) {
      Stretch& stretch = stretches_.emplace_back(Stretch{static_cast<PetscInt>(count), 0, 0});
      for (const auto& zone : zones) {
        const Grid::State state = grid.state({point, {zone.first, y, 0}});
        if (state != Grid::State::absent) all_unknowns_ += zone.last - zone.first + 1;
        if (state != Grid::State::free) continue;
        if (stretch.count == 0) stretch.first_x = zone.first;
        stretch.count += zone.last - zone.first + 1;
      }
      count += stretch.count;
    }
  }
  if (count > std::numeric_limits<PetscInt>::max())
    throw InputError("n", "that many unknowns need a PETSc with 64-bit indices");
  stretches_.push_back({static_cast<PetscInt>(count), 0, 0});

  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(communicator, &rank);
  MPI_Comm_size(communicator, &ranks);
  const auto line_of = [&](int part) {
    int line = 0;
    while (line < lines && (part == ranks || start_of(line) < count * part / ranks)) ++line;
    return line;
  };
  first_line = line_of(rank);
  end_line = line_of(rank + 1);
}

PetscInt Partition::number(const Site& site) const {
  const Index3 tile = grid_->wrapped(site.tile);
  if (tile[1] < 0 || tile[1] >= grid_->extent()[1]) return -1;
  const Stretch& stretch = stretches_[tile[1] * grid_->layout().size() + site.point];
  const int place = tile[0] - stretch.first_x;
  return place >= 0 && place < stretch.count ? stretch.start + place : -1;
}

void Partition::for_each(const std::function<void(const Site&, PetscInt)>& visit) const {
  PetscInt place = 0;
  for (int y = first_line; y < end_line; ++y) {
    for (int point = 0; point < grid_->layout().size(); ++point) {
      const Stretch& stretch = stretches_[y * grid_->layout().size() + point];
      for (int i = 0; i < stretch.count; ++i) visit({point, {stretch.first_x + i, y, 0}}, place++);
    }
  }
}

Matrix assemble(const Rows& rows, const Partition& out, const Partition& in,
                const std::function<void(Stencil&)>& change) {
  std::map<const Stencil*, Stencil> changed;
  std::vector<std::pair<PetscInt, double>> entries;
  std::vector<PetscInt> columns;
  std::vector<double> values;
  const auto load_row = [&](const Site& site) {
    const auto [row, is_new] = changed.try_emplace(rows.at(site).get(), *rows.at(site));
    if (is_new && change && !row->second.empty()) change(row->second);
    const Index3 base = rows.base(site.tile);
    entries.clear();
    for (const Entry& entry : row->second)
      entries.emplace_back(in.number({entry.column, base + entry.offset}), entry.value);
    if (!std::is_sorted(entries.begin(), entries.end())) std::sort(entries.begin(), entries.end());
    columns.clear();
    values.clear();
    for (const auto& [column, value] : entries) {
      if (column < 0) continue;
      if (columns.empty() || columns.back() != column) {
        columns.push_back(column);
        values.push_back(0);
      }
      values.back() += value;
    }
  };
  std::vector<PetscInt> own(out.size());
  std::vector<PetscInt> foreign(out.size());
  out.for_each([&](const Site& site, PetscInt place) {
    load_row(site);
    own[place] = static_cast<PetscInt>(std::count_if(
        columns.begin(), columns.end(), [&](PetscInt column) { return in.owns(column); }));
    foreign[place] = static_cast<PetscInt>(columns.size()) - own[place];
  });
  Matrix matrix;
  check(MatCreateAIJ(out.communicator(), out.size(), in.size(), out.total(), in.total(), 0,
                     own.data(), 0, foreign.data(), matrix.place()));
  check(MatSetOption(matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  check(MatSetOption(matrix, MAT_USE_INODES, PETSC_FALSE));
  out.for_each([&](const Site& site, PetscInt place) {
    load_row(site);
    const PetscInt row = out.first() + place;
    check(MatSetValues(matrix, 1, &row, static_cast<PetscInt>(columns.size()), columns.data(),
                       values.data(), INSERT_VALUES));
  });
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return matrix;
}

std::vector<OwnedVec> attach_null_space(Mat matrix, const Rows& rows, const Partition& partition) {
  std::vector<OwnedVec> basis;
  const NullShapes shapes(*rows.out);
  for (const NullVector& shares : null_basis(rows)) {
    const OwnedVec vector = vector_for(matrix);
    with_entries(vector, [&](std::span<double> entries) {
      partition.for_each(
          [&](const Site& site, PetscInt place) { entries[place] = shapes.value(shares, site); });
    });
    for (const OwnedVec& other : basis) {
      double share = 0;
      check(VecDot(vector, other, &share));
      check(VecAXPY(vector, -share, other));
    }
    check(VecNormalize(vector, nullptr));
    basis.push_back(vector);
  }
  if (basis.empty()) return basis;
  const std::vector<Vec> vectors(basis.begin(), basis.end());
  NullSpace space;
  check(MatNullSpaceCreate(partition.communicator(), PETSC_FALSE,
                           static_cast<PetscInt>(vectors.size()), vectors.data(), space.place()));
  check(MatSetNullSpace(matrix, space));
  return basis;
}

}  // namespace lfakit::detail::petsc
