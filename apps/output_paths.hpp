// Which files a command may write: none that it reads, none twice, and none that is read-only.
#pragma once

#include <string>
#include <vector>

#include <filesystem>
#include "apps/command.hpp"

namespace lfakit::app {

/// Checks the files of the flags, before the work. It has to read --from, and so leaves that text
/// among the arguments' documents.
void check_output_paths(const Command& command, Arguments& arguments);

/// The same for the files that a command writes for --output, under names of its own making.
void check_derived_outputs(const Arguments& arguments, const std::vector<std::string>& paths);

/// With all that lead to it, unless it exists. Throws ComputationError.
void make_folder(const std::filesystem::path& path);

}  // namespace lfakit::app
