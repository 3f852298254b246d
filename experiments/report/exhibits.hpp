#pragma once

// The tables, pictures and curves that the figures' sections share.

#include "experiments/report/page.hpp"
#include "experiments/workspace.hpp"

namespace suptomo {

/// A run's image at the phantom's size, in the narrow window.
Picture panel(const Outcome& outcome, const Setup& setup);

/// The rms difference from the phantom, inside the skull.
double error_in_brain(const Outcome& outcome, Workspace& workspace);

/// Puts the panels into a viewer of the HTML page, with their own pixels and values.
void explore_panels(Page& page, Workspace& workspace, const std::vector<const Outcome*>& outcomes);
/// Does that, and gives the Markdown the panels as figures/NAME.png, two in a row.
void show_panels(Page& page, Workspace& workspace, const std::vector<const Outcome*>& outcomes);
std::vector<const Outcome*> outcomes_of(Workspace& workspace, const std::vector<Run>& runs);

/// Res, TV, iterations and trials.
void show_numbers(Page& page, const std::vector<const Outcome*>& outcomes);
/// Contrasts, and the error inside the skull.
void show_visibility(Page& page, Workspace& workspace, const std::vector<const Outcome*>& outcomes);
/// A zoom on the tumors, and the differences from the phantom.
void show_details(Page& page, Workspace& workspace, const std::string& name,
                  const std::vector<const Outcome*>& outcomes);
/// Res and TV against the iteration.
void show_curves(Page& page, const std::string& name, const std::vector<const Outcome*>& outcomes);

Series curve(std::string label, const History& history, double Sample::*x, double Sample::*y);

}  // namespace suptomo
