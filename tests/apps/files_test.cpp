// No run loses a file, and no name spoils one.
#include "support/files.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <iostream>
#include <sstream>
#include <thread>

#include "apps/program.hpp"
#include "support/text.hpp"
#include "tests/common/testing.hpp"

namespace lfakit::testing {
namespace {

namespace fs = std::filesystem;

/// A scratch folder as the working one, with a model file and the JSON that names it.
struct Desk {
  Desk() {
    fs::current_path(scratch / "");
    detail::write_file("mine", model);
    REQUIRE(status("analyze --grid 4 --model mine --output s.json") == 0);
  }
  ~Desk() {
    std::error_code ignored;
    fs::current_path(before, ignored);
  }

  int status(const std::string& line) {
    std::ostringstream out;
    std::ostringstream errors;
    const int result = app::run_program(detail::split(line, ' '), out, errors);
    message = errors.str();
    return result;
  }

  void check_refused(const std::string& line, const std::string& cause, int expected = 2) {
    INFO(line);
    CHECK(status(line) == expected);
    CHECK_THAT(message, mentions(cause));
  }

  Scratch scratch;
  fs::path before = fs::current_path();
  std::string model = text_of(data_path("models/rotated.toml"));
  std::string message;
};

/// As a shell would, for as long as `action` takes.
void with_redirection(int descriptor, const char* file, int flags,
                      const std::function<void()>& action) {
  std::cout.flush();
  const int kept = dup(descriptor);
  const int opened = open(file, flags, 0666);
  dup2(opened, descriptor);
  close(opened);
  action();
  std::cout.flush();
  dup2(kept, descriptor);
  close(kept);
}

const std::string small_sweep = "sweep --grid 4 --vary omega=0.5:1:2 ";

}  // namespace

TEST_CASE_METHOD(Desk, "no output replaces an input, by any route", "[apps][files]") {
  const std::string saved = text_of("s.json");
  fs::create_hard_link("mine", "hard");
  fs::create_symlink("mine", "soft.svg");
  fs::create_directory_symlink(".", "here");
  for (const std::string name : {"mine", "./mine", "hard", "soft.svg", "here/mine"}) {
    check_refused("show --model mine --output " + name, "the file of --model");
    check_refused("show --from s.json --output " + name, "the model file that 's.json' names");
    check_refused("show --from s.json --model poisson --output " + name, "the model file");
  }
  check_refused("analyze --model mine --plot soft.svg", "the file of --model");
  check_refused("show --model mine --output missing/../mine", "cannot write", 1);
  check_refused(small_sweep + "--from s.json --csv s.json", "the file of --from");
  check_refused("analyze --from s.json --output s.json", "the file of --from");
  for (const std::string flag : {"--matrix", "--coordinates", "--fields", "--prolongation"})
    check_refused("import --output hard " + flag + " mine", "the file of " + flag);
  fs::create_directory("below");
  fs::current_path("below");
  check_refused("show --from ../s.json --output ../mine", "the model file");
  CHECK(text_of("../mine") == model);
  CHECK(text_of("../s.json") == saved);
}

TEST_CASE_METHOD(Desk, "what is not an input may be written", "[apps][files]") {
  for (int time = 0; time < 2; ++time) CHECK(status("show --model poisson --output poisson") == 0);
  fs::remove("mine");
  CHECK(status("show --from s.json --output mine") == 0);
}

TEST_CASE_METHOD(Desk, "saved JSON from a pipe is read once", "[apps][files]") {
  const auto piped = [&](const std::string& output) {
    std::array<int, 2> ends{};
    REQUIRE(pipe(ends.data()) == 0);
    detail::write_file("/dev/fd/" + std::to_string(ends[1]), text_of("s.json"));
    close(ends[1]);
    const int result =
        status("show --from /dev/fd/" + std::to_string(ends[0]) + " --output " + output);
    close(ends[0]);
    return result;
  };
  CHECK(piped("other") == 0);
  CHECK(piped("mine") == 2);
}

TEST_CASE_METHOD(Desk, "two outputs are not one file, unless it is a stream", "[apps][files]") {
  fs::create_symlink("new", "link");
  fs::create_hard_link("s.json", "hard");
  for (const char* flags :
       {"--csv new --output ./new", "--csv link --output new", "--csv s.json --output hard"})
    check_refused(small_sweep + flags, "the file of --csv");
  CHECK(status(small_sweep + "--csv /dev/null --output /dev/null") == 0);

  fs::create_directory("report");
  check_refused("reproduce --output report --csv report/index.html", "the file of --csv");
  fs::create_symlink("index.html", "report/results.csv");
  check_refused("reproduce --output report", "the file of --output");
}

TEST_CASE_METHOD(Desk, "a read-only file is never replaced", "[apps][files]") {
  detail::write_file("kept.csv", "old");
  fs::permissions("kept.csv", fs::perms{0444});
  fs::create_symlink("kept.csv", "link");
  for (const char* line :
       {"show --output kept.csv", "show --output link", "reproduce --output kept.html"})
    check_refused(line, "read-only", 1);
  CHECK_THROWS_WITH(write_vtu({}, "kept.csv"), mentions("read-only"));
  CHECK(text_of("kept.csv") == "old");
}

TEST_CASE_METHOD(Desk, "links and modes outlast a write", "[apps][files]") {
  fs::create_directory("below");
  fs::create_symlink("second", "below/first");
  fs::create_symlink("../end", "below/second");
  detail::write_file("below/first", "text");
  CHECK((fs::is_symlink("below/first") && fs::is_symlink("below/second")));
  CHECK(text_of("end") == "text");
  fs::permissions("end", fs::perms{0640});
  detail::write_file("end", "more");
  CHECK(fs::status("end").permissions() == fs::perms{0640});
  fs::create_symlink("loop", "loop");
  CHECK_THROWS_AS(detail::write_file("loop", "text"), ComputationError);
}

TEST_CASE_METHOD(Desk, "a descriptor is written through", "[apps][files]") {
  fs::create_symlink("/dev/stdout", "link");
  for (const std::string name : {"/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link", "log"}) {
    INFO(name);
    const auto print = [&] {
      std::cout << "before ";
      detail::write_file(name, "file ");
      std::cout << "after";
    };
    detail::write_file("log", "old ");
    with_redirection(STDOUT_FILENO, "log", O_WRONLY | O_APPEND, print);
    CHECK(text_of("log") == "old before file after");
    with_redirection(STDOUT_FILENO, "log", O_WRONLY | O_TRUNC, print);
    CHECK(text_of("log") == "before file after");
  }
  with_redirection(STDERR_FILENO, "log", O_WRONLY | O_APPEND,
                   [&] { status(small_sweep + "--csv /dev/stderr --output log"); });
  CHECK_THAT(text_of("log"), mentions("afteromega") && mentions("\"schema\""));

  const int reading = open("mine", O_RDONLY);
  const int appending = open("mine", O_WRONLY | O_APPEND);
  const auto name_of = [](int descriptor) { return "/dev/fd/" + std::to_string(descriptor); };
  check_refused("show --output " + name_of(reading), "not open for writing", 1);
  check_refused("show --model mine --output " + name_of(appending), "the file of --model");
  check_refused(small_sweep + "--output mine --csv " + name_of(appending), "the file of --csv");
  detail::write_file(name_of(appending), "more");
  close(reading);
  close(appending);
  CHECK(text_of("mine") == model + "more");
  check_refused("show --output " + name_of(appending), "not open for writing", 1);
}

TEST_CASE_METHOD(Desk, "any name gives well-formed SVG and JSON", "[apps][files]") {
  const std::vector<std::pair<std::string, std::string>> names{
      {"\xFF\x80", "??"},
      {"\xC0\xAF\xE0\x80\xAF\xF0\x80\x80\xAF", "?????????"},  // overlong
      {"\xED\xA0\x80", "???"},                                // a surrogate
      {"\xEF\xBF\xBE\xEF\xBF\xBF", "??????"},                 // U+FFFE, U+FFFF
      {"\xF4\x90\x80\x80", "????"},                           // beyond U+10FFFF
      {"\xE2\x82", "??"},                                     // cut short
      {"\x01\n\x7F\xC2\x9B", "?????"},
      {"--<&]]>", "--&lt;&amp;]]&gt;"},
      {"é€𝜔\xEF\xBF\xBD", "é€𝜔\xEF\xBF\xBD"}};
  for (const auto& [bytes, shown] : names) {
    INFO(shown);
    const std::string name = "m" + bytes;
    detail::write_file(name, model);
    REQUIRE(status("analyze --grid 4 --plot a.svg --output a.json --model " + name) == 0);
    CHECK_THAT(text_of("a.svg"), mentions("<title>m" + shown + ", 2D"));
    CHECK(app::Json::accept(text_of("a.json")));
    check_refused("show --from a.json --output " + name, "the model file");
  }
}

TEST_CASE("another thread can remove the drafts before an exit", "[apps][files][fork]") {
  const Scratch scratch;
  detail::write_file(scratch / "kept", "old");
  const pid_t child = fork();
  if (child == 0) {
    detail::write_file(scratch / "kept", [&](std::ostream& out) {
      out << "half";
      std::thread([had_draft = scratch.files().size() == 2] {
        detail::remove_drafts();
        _exit(had_draft ? 0 : 1);
      }).join();
    });
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
  CHECK(scratch.files() == std::vector<std::string>{"kept"});
  CHECK(text_of(scratch / "kept") == "old");
}

}  // namespace lfakit::testing
