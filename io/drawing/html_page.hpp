#pragma once

// A page that opens from disk with no network. Its images keep their values, and the viewer in
// io/viewer/ draws them.

#include <set>

#include "io/drawing/plot.hpp"
#include "io/drawing/shown_values.hpp"

namespace suptomo {

/// Images side by side, under one toolbar.
struct Viewer {
  struct Panel {
    /// The name that was given to HtmlPage::add_values().
    std::string values;
    std::string caption;
  };
  struct Preset {
    std::string label;
    Window window;
  };

  /// All viewers of a group share their window, zoom and cursor.
  std::string group;
  std::vector<Panel> panels;
  /// The first is the window at the start.
  std::vector<Preset> presets;
  /// Names the values of a phantom, which can then be subtracted.
  std::string reference{};
  /// A sinogram is stretched to fit, and has views and rays where an image has rows and columns.
  bool sinogram = false;
};

/// One cell of a table.
struct HtmlCell {
  std::string text;
  /// If given, the text is a link to the heading with this anchor.
  std::string anchor{};
  bool doubtful = false;
};

/// All strings are plain text, and stay text, except the argument of markup().
class HtmlPage {
 public:
  /// The first heading is the page's title too.
  void heading(std::string_view text, int level = 2, std::string_view anchor = "");
  void paragraph(std::string_view text);
  void warning(std::string_view text);
  void list(const std::vector<std::string>& items);
  void table(const std::vector<std::string>& header,
             const std::vector<std::vector<HtmlCell>>& rows);
  /// Adds HTML that the project wrote itself.
  void markup(std::string_view html) { body_ += html; }
  /// Long series are thinned.
  void plot(const Plot& plot);
  /// Shows plots as drawings, side by side where there is room.
  void drawings(const std::vector<Plot>& plots);
  /// Stores values for viewers to show, unless the name is taken. It has letters, digits and "-".
  void add_values(const std::string& name, const ShownValues& values);
  void viewer(const Viewer& viewer);

  [[nodiscard]] std::string bytes() const;

 private:
  std::string title_;
  std::string body_;
  std::set<std::string> stored_;
};

/// Escapes text, for use between tags or in a quoted attribute.
std::string html_text(std::string_view text);
/// Encodes bytes as RFC 4648 says.
std::string base64(std::string_view bytes);

}  // namespace suptomo
