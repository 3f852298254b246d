#pragma once

#include <map>

#include "io/drawing/html_page.hpp"
#include "io/drawing/picture.hpp"
#include "io/drawing/plot.hpp"
#include "io/files.hpp"
#include "io/text.hpp"

namespace suptomo {

using Row = std::vector<std::string>;

/// A report in two forms: Markdown with its pictures, which go to figures/ beside it, and one HTML
/// page, which shows the values in a viewer instead.
class Page {
 public:
  void heading(std::string_view title, int level = 2);
  /// `markdown` is the project's own text. Anything from outside goes through markdown_text().
  void paragraph(std::string_view markdown);
  /// Cells are plain text.
  void table(const Row& header, const std::vector<Row>& rows);
  void linked_table(const Row& header, const std::vector<std::vector<HtmlCell>>& rows);
  void plot(const std::string& name, const Plot& curves);

  /// These three are for the Markdown alone. A caption is a paragraph about its pictures.
  void caption(std::string_view markdown);
  void picture(const std::string& name, std::string_view description, const Picture& levels);
  /// Shows pictures side by side, under their captions.
  void gallery(const std::vector<std::pair<std::string, std::string>>& names_and_captions);

  [[nodiscard]] const std::string& markdown() const { return text_; }
  /// Gives the HTML form, for what only that one shows.
  HtmlPage& html() { return html_; }
  void attach(const Path& file, std::string bytes) { files_[file] = std::move(bytes); }

  /// Writes the Markdown and its attachments together. Returns their checksums by relative path.
  std::map<std::string, std::string> save(const Path& folder, const Path& name);

 private:
  void add_markdown(std::string_view block);

  std::string text_;
  HtmlPage html_;
  std::map<Path, std::string> files_;
};

/// Gives the anchor that git hosts make of a heading.
std::string anchor_of(std::string_view heading);
std::string markdown_text(std::string_view text);

}  // namespace suptomo
