#include "experiments/report/page.hpp"

#ifdef SUPTOMO_CMARK_GFM
#include <cmark-gfm.h>
#else
#include <cmark.h>
#endif
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/text.hpp"

namespace suptomo {

std::string anchor_of(std::string_view heading) {
  std::string anchor;
  for (const char letter : heading) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool beyond_ascii = byte > 127;
    if (std::isalnum(byte) != 0 || beyond_ascii || letter == '-' || letter == ' ') {
      anchor += letter == ' ' ? '-' : static_cast<char>(std::tolower(byte));
    }
  }
  return anchor;
}

std::string markdown_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("\\`*_[]<>|&$~").find(letter) != std::string_view::npos) {
      escaped += '\\';
    }
    escaped += letter == '\n' || letter == '\r' ? ' ' : letter;
  }
  return escaped;
}

void Page::add_markdown(std::string_view block) {
  text_ += fmt::format("{}{}\n", text_.empty() ? "" : "\n", block);
}

void Page::heading(std::string_view title, int level) {
  add_markdown(fmt::format("{:#<{}} {}", "", level, title));
  html_.heading(title, level, anchor_of(title));
}

void Page::paragraph(std::string_view markdown) {
  add_markdown(markdown);
  const std::unique_ptr<char, decltype(&std::free)> html(
      cmark_markdown_to_html(markdown.data(), markdown.size(), CMARK_OPT_DEFAULT), std::free);
  html_.markup(html.get());
}

void Page::caption(std::string_view markdown) { add_markdown(markdown); }

void Page::table(const Row& header, const std::vector<Row>& rows) {
  std::vector<std::vector<HtmlCell>> cells(rows.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (const std::string& text : rows[row]) {
      cells[row].push_back({text});
    }
  }
  linked_table(header, cells);
}

void Page::linked_table(const Row& header, const std::vector<std::vector<HtmlCell>>& rows) {
  const auto line = [](const Row& cells) { return fmt::format("| {} |", fmt::join(cells, " | ")); };
  Row titles;
  std::ranges::transform(header, std::back_inserter(titles), markdown_text);
  std::string text = line(titles) + "\n" + line(Row(header.size(), "---"));
  for (const std::vector<HtmlCell>& row : rows) {
    Row cells;
    for (const HtmlCell& cell : row) {
      const std::string escaped = markdown_text(cell.text);
      cells.push_back(cell.anchor.empty() ? escaped
                                          : fmt::format("[{}](#{})", escaped, cell.anchor));
    }
    text += "\n" + line(cells);
  }
  add_markdown(text);
  html_.table(header, rows);
}

void Page::picture(const std::string& name, std::string_view description, const Picture& levels) {
  attach("figures/" + name + ".png", png_bytes(levels));
  add_markdown(fmt::format("![{}](figures/{}.png)", markdown_text(description), name));
}

void Page::plot(const std::string& name, const Plot& curves) {
  attach("figures/" + name + ".png", png_bytes(curves));
  html_.plot(curves);
  add_markdown(fmt::format("![{}](figures/{}.png)", markdown_text(curves.title), name));
}

void Page::gallery(const std::vector<std::pair<std::string, std::string>>& names_and_captions) {
  std::string captions = "|";
  std::string rule = "|";
  std::string pictures = "|";
  for (const auto& [name, caption] : names_and_captions) {
    captions += " " + markdown_text(caption) + " |";
    rule += " --- |";
    pictures += fmt::format(" ![{}](figures/{}.png) |", markdown_text(caption), name);
  }
  add_markdown(fmt::format("{}\n{}\n{}", captions, rule, pictures));
}

std::map<std::string, std::string> Page::save(const Path& folder, const Path& name) {
  attach(name, text_);
  FileSet set;
  std::map<std::string, std::string> checksums;
  for (const auto& [file, bytes] : files_) {
    set.add(folder / file, bytes);
    checksums[file.string()] = checksum(bytes);
  }
  set.commit();
  return checksums;
}

}  // namespace suptomo
