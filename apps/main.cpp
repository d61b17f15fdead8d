#include "apps/program.hpp"

int main(int argc, char** argv) { return lfakit::app::run_in_terminal({argv + 1, argv + argc}); }
