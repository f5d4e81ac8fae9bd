#pragma once

#include <string>

namespace stipple {

/// One plot. `svg` is a whole SVG document, and the other two are plain text.
struct figure {
  std::string title{};
  std::string caption{};
  std::string svg{};
};

}  // namespace stipple
