#include "solvers/petsc/numbering.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "lfakit/error.hpp"

namespace lfakit::detail::petsc {

Numbering::Numbering(MPI_Comm communicator, const Grid& grid)
    : communicator_(communicator), grid_(&grid) {
  double count = 0;
  grid.for_each_stretch(grid.owned(), [&](const Site& site, int tiles, Grid::State state) {
    if (state != Grid::State::free) return;
    stretches_.push_back({grid.index(site), tiles});
    count += tiles;
  });
  const double total = sum_over(communicator, count);
  if (total > std::numeric_limits<PetscInt>::max())
    throw InputError("n", "that many unknowns need a PETSc with 64-bit indices");
  total_ = static_cast<PetscInt>(total);
  size_ = static_cast<PetscInt>(count);
  MPI_Scan(&size_, &first_, 1, MPIU_INT, MPI_SUM, communicator);
  first_ -= size_;
}

void Numbering::for_each(const std::function<void(const Site&, PetscInt)>& visit) const {
  PetscInt place = 0;
  grid_->for_each([&](const Site& site, Grid::State state) {
    if (state == Grid::State::free) visit(site, place++);
  });
}

OwnedVec Numbering::make_vector() const {
  OwnedVec vector;
  check(VecCreateMPI(communicator_, size_, total_, vector.place()));
  return vector;
}

OwnedVec Numbering::make_vector(const std::function<double(const Site&)>& value) const {
  OwnedVec vector = make_vector();
  with_entries(vector, [&](std::span<double> entries) {
    for_each([&](const Site& site, PetscInt place) { entries[place] = value(site); });
  });
  return vector;
}

void Numbering::copy(Vec from, Vector& to) const {
  const double* entries = nullptr;
  check(VecGetArrayRead(from, &entries));
  const double* next = entries;
  for (const auto& [index, count] : stretches_) {
    std::copy_n(next, count, &to[index]);
    next += count;
  }
  check(VecRestoreArrayRead(from, &entries));
}

void Numbering::copy(const Vector& from, Vec to) const {
  with_entries(to, [&](std::span<double> entries) {
    double* next = entries.data();
    for (const auto& [index, count] : stretches_)
      next = std::copy_n(from.data() + index, count, next);
  });
}

Matrix Numbering::assemble(const Operator& op) const {
  Vector numbers(grid_->vector_size());  // numbered from 1; 0 marks entries that are not unknowns
  const OwnedVec counted = make_vector([number = first_](const Site&) mutable { return ++number; });
  copy(counted, numbers);
  op.refresh_halo(numbers);
  const auto number = [&](std::ptrdiff_t index) {
    return static_cast<PetscInt>(numbers[index]) - 1;
  };

  std::vector<PetscInt> own(size_, 1);
  std::vector<PetscInt> foreign(size_);
  op.for_each_row([&](std::ptrdiff_t out, std::ptrdiff_t in, const Operator::Row& row) {
    const PetscInt place = number(out) - first_;
    for (const std::ptrdiff_t offset : row.offsets) {
      const PetscInt column = number(in + offset);
      if (column >= 0 && column != number(out))
        ++(column >= first_ && column < first_ + size_ ? own : foreign)[place];
    }
    own[place] = std::min(own[place], size_);  // a small periodic mesh folds onto itself
    foreign[place] = std::min(foreign[place], total_ - size_);
  });
  Matrix matrix;
  check(MatCreateAIJ(communicator_, size_, size_, total_, total_, 0, own.data(), 0, foreign.data(),
                     matrix.place()));
  check(MatSetOption(matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  check(MatSetOption(matrix, MAT_USE_INODES, PETSC_FALSE));
  std::vector<PetscInt> columns;
  op.for_each_row([&](std::ptrdiff_t out, std::ptrdiff_t in, const Operator::Row& row) {
    const PetscInt own_row = number(out);
    columns.clear();
    for (const std::ptrdiff_t offset : row.offsets) columns.push_back(number(in + offset));
    check(MatSetValues(matrix, 1, &own_row, static_cast<PetscInt>(columns.size()), columns.data(),
                       row.values.data(), ADD_VALUES));  // PETSc ignores negative columns
  });
  for (PetscInt row = first_; row < first_ + size_; ++row)
    check(MatSetValue(matrix, row, row, 0, ADD_VALUES));
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return matrix;
}

}  // namespace lfakit::detail::petsc
