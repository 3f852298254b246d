#pragma once

// All that suptomo needs beyond C++20 and POSIX. linux.cpp has it for Linux, and portable.cpp for
// other systems. cmake/System.cmake chooses one, and holds the flags that differ.

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace suptomo {

/// Gives the CPU time, in cores, to which a container or a batch job limits this process.
std::optional<double> cpu_quota();
/// Gives such a limit of memory, in bytes.
std::optional<double> memory_limit();

/// Asks the system to back memory with large pages, before it is filled. Reading it out of order
/// then waits much less for the translation of addresses.
void prefer_large_pages(const void* start, std::size_t bytes);

std::string processor_name();
/// Gives a path by which the running program can be started again.
std::filesystem::path own_program();
/// Gives a path by which this process can open a file that it holds open, even one without a name.
std::filesystem::path path_of_descriptor(int descriptor);
/// Gives the environment, as a new process takes it.
char** own_environment();

/// Reads all of the text as std::from_chars does, which Apple's library lacks for doubles.
std::optional<double> double_from_chars(std::string_view text);

}  // namespace suptomo
