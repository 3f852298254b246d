#pragma once

#include <tiffio.h>

#include "core/require.hpp"
#include "io/files.hpp"

namespace suptomo {

/// An open TIFF that prints nothing, and remembers whether libtiff met an error.
class Tiff {
 public:
  Tiff(const Path& file, const char* mode) {
    TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
    TIFFOpenOptionsSetErrorHandlerExtR(options, note_failure, &failed_);
    TIFFOpenOptionsSetWarningHandlerExtR(options, note_failure, nullptr);
    tiff_ = TIFFOpenExt(file.c_str(), mode, options);
    TIFFOpenOptionsFree(options);
  }
  Tiff(const Tiff&) = delete;
  Tiff& operator=(const Tiff&) = delete;
  ~Tiff() {
    if (tiff_ != nullptr) {
      TIFFClose(tiff_);
    }
  }

  [[nodiscard]] TIFF* get() const { return tiff_; }
  [[nodiscard]] bool failed() const { return failed_ || tiff_ == nullptr; }
  void check(bool fine = true) const {
    require(fine && !failed(), "is a truncated or damaged TIFF: write or copy it again");
  }

  template <class Value>
  [[nodiscard]] Value tag(ttag_t name) const {
    Value value = 0;
    TIFFGetFieldDefaulted(tiff_, name, &value);
    return value;
  }

 private:
  static int note_failure(TIFF* /*tiff*/, void* flag, const char* /*module*/,
                          const char* /*format*/, va_list /*arguments*/) {
    if (flag != nullptr) {
      *static_cast<bool*>(flag) = true;
    }
    return 1;
  }

  bool failed_ = false;
  TIFF* tiff_ = nullptr;
};

}  // namespace suptomo
