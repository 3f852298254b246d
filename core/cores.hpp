#pragma once

namespace suptomo {

/// Gives the number of cores that this process can keep busy: those it may run on, or fewer if a
/// container limits its CPU time.
int available_cores();

}  // namespace suptomo
