#include "apps/flags.hpp"

namespace lfakit::app {

const std::vector<FlagGroup>& setup_flags() {
  static const std::vector<FlagGroup> groups{
      {"Model",
       {{"model", "NAME|FILE", "one that `lfakit models` lists, or a model file (stokes)"},
        {"dim", "D", "the dimension (2)"},
        {"degree", "P", "the degree of the finite elements"},
        {"const", "NAME=VALUE", "sets a constant of the model; may be repeated", true},
        {"stretch", "X,Y", "the sides of a cell, in units of h (1,1)"},
        {"from", "FILE",
         "model, cycle and weights from the JSON of a command that has them; flags override it"}}},
      {"Cycle",
       {{"method", "FILE", "a method file, in place of the next seven flags and the relaxation's"},
        relax_flag(),
        {"nu1", "N", "sweeps before: on level 0 for stokes, else on every level (1)"},
        {"nu2", "N", "sweeps after (1)"},
        {"gamma", "N|exact", "cycles of the low-order multigrid (1)"},
        {"inner-sweeps", "A,B", "its sweeps before and after (1,1)"},
        {"wall-sweeps", "N", "after every sweep, so many more along the walls (0)"},
        {"wall-width", "CELLS", "how far from a wall those reach, on each level (2)"},
        {"levels", "N",
         "of the multigrid hierarchy (2; solve and tune: down to n = 4; with --matrix: all)"},
        {"cycle", "V|W|F", "(V; solve, for a flow: W)"},
        {"coarse", "KIND", "the coarse operators: galerkin, rediscretized or averaged (per model)"},
        {"coarsening", "X[,Y]", "the factor, or one for each axis (2)"},
        {"coarse-degree", "Q", "the first coarse level has this degree, on the same mesh"}}},
      {"Relaxation", relaxation_flags()},
      {"Weights (one of level K holds from there down; no K means 0; a missing one is 1)",
       {{"tau", "X", "damps the low-order correction"},
        {"omegaK", "X", "damps the relaxation"},
        {"alphaK", "X", "braess-sarazin, uzawa: scales the velocity diagonal"},
        {"betaK", "X", "braess-sarazin, uzawa: damps the Schur sweeps"},
        {"sigmaK", "X",
         "scales the correction from the level below; on stokes, sigma0 is just tau"},
        {"wall-omega", "X", "omega of the wall sweeps, on all levels"},
        {"wall-alpha", "X", "their alpha"},
        {"wall-beta", "X", "their beta"},
        {"weight", "NAME=VALUE", "any weight by its name, as those of a method; may be repeated",
         true}}},
  };
  return groups;
}

std::vector<std::string> cycle_flag_names() {
  std::vector<std::string> names;
  for (const FlagGroup& group : setup_flags()) {
    if (group.title != "Cycle" && group.title != "Relaxation") continue;
    for (const Flag& flag : group.flags) names.push_back(flag.name);
  }
  return names;
}

const FlagGroup& general_flags() {
  static const FlagGroup group{"General",
                               {{"json", "", "print one JSON object and nothing else"},
                                {"threads", "N", "(all cores)"},
                                {"help", "", "print this"}}};
  return group;
}

const std::vector<Flag>& command_flags() {
  static const std::vector<Flag> flags{
      {"grid", "N", "sample theta = 2 pi (j + 1/2) / N and nothing else (the supremum)"},
      {"condition", "", "also the condition number of the cycle as a preconditioner"},
      {"norm", "", "also the 2-norm of the error propagator"},
      {"walls", "", "the factor on a large box with walls, beside that of the interior"},
      {"theta", "X,Y", "print the symbols at this frequency"},
      {"problem", "NAME",
       "dirichlet, periodic, step or cavity (dirichlet; solve, for a flow: step)"},
      {"boundary", "SIDE=KIND",
       "west, east, south, north, bottom, top or all; dirichlet, neumann or periodic; may be "
       "repeated (the model's walls)",
       true},
      {"n", "N|NX,NY", "cells across the domain, or along each axis of a box (64)"},
      {"runs", "N", "random starts to measure from (100; sweep: 3)"},
      {"tol", "X",
       "the norm of the residual to reach (1e-10; solve, unless of a flow: --rtol 1e-8)"},
      {"rtol", "X", "the same, over the first residual; alone, it replaces --tol"},
      {"seed", "N", "of the random starts (1)"},
      {"solver", "NAME",
       "fgmres or cg around the cycle, or stationary for the cycle alone "
       "(fgmres)"},
      {"max-iterations", "N", "(200)"},
      {"restart", "N", "steps of FGMRES between restarts (20; solve doubles that when it stalls)"},
      {"bounds", "NAME=LO:HI", "where a weight is searched; may be repeated (0.05:2.5)", true},
      {"per-level", "", "free the weights and the sigma of every level"},
      {"starts", "N", "random starts of the search (by the number of free weights)"},
      {"time-limit", "SECONDS", "then return the best so far, as Ctrl-C does"},
      {"objective", "NAME",
       "optimize: convergence, smoothing, condition or norm; tune: asymptotic or fgmres (the "
       "first)"},
      {"robust", "D", "minimize the worst factor when each free weight may be off by D"},
      {"over", "NAME=LO:HI[:COUNT]",
       "minimize the worst factor over COUNT (5) values of a constant"},
      {"no-check", "", "skip the deeper analysis and the real solves"},
      {"any-cycle", "",
       "rank relaxations, sweeps, gamma and V against W by time, then tune the best"},
      {"vary", "NAME=LO:HI:COUNT", "a weight or a constant; once or twice", true},
      {"measure", "", "run the real solver at each point too"},
      {"matrix", "FILE", "your own matrix, in Matrix Market format or as triplets"},
      {"prolongation", "FILE...",
       "from each coarser level, finest first, likewise (import: a guess)", true},
      {"fields", "FILE",
       "the name or number of each unknown's field, one to a line (all one field)"},
      {"rhs", "FILE|FORMULA",
       "the right-hand side at each unknown: a file, or arithmetic on x, y and z (1; for a flow, "
       "its own)"},
      {"coordinates", "FILE",
       "one line for each unknown, with one to three numbers; or a Matrix Market array"},
      {"shape", "NX,NY", "in place of those: one unknown at each point of this grid, x fastest"},
      {"coarse-coordinates", "FILE",
       "those of the prolongation's columns (found from its weights)"},
      {"coarse-fields", "FILE", "their fields (likewise)"},
      {"cell-size", "X,Y", "the sides of a cell (the smallest over which the rows repeat)"},
      {"interpolation", "NAME",
       "in place of a prolongation: linear, lagrange, constant, simplex or discontinuous"},
      {"centred", "vertex|cell",
       "where the unknowns are, if a cell has one point (as the boundary shows)"},
      {"constraint", "NAME",
       "a field that is a constraint, or none; may be repeated (those named p or pressure, or with "
       "a diagonal of zero or of the other sign)",
       true},
      {"wall", "[FIELD=]KIND",
       "at a wall: zero, odd, natural or even; may be repeated (zero, where that fits)", true},
      {"operator-order", "[ROW:COLUMN=]N",
       "its derivatives, for rediscretizing: 2 for a Laplacian, and half that beside a constraint; "
       "may be repeated",
       true},
      {"to", "petsc|pyamg", "the package to write the settings for"},
      {"quick", "", "fewer runs and starts, and smaller maps and steps"},
      {"literature", "", "the catalogue of published results, in place of the paper"},
      {"method-output", "FILE", "write the cycle and its weights as a method file"},
      {"csv", "FILE", "write the table as CSV"},
      {"plot", "FILE.svg", "draw the result"},
      {"output", "PATH", "where to save the result"},
  };
  return flags;
}

}  // namespace lfakit::app
