#pragma once

// A simulated scanner with the faults of a real one, which cause artifacts. Its flag is --flaws.

#include "phantom/specimen.hpp"

namespace suptomo {

struct Flaws {
  /// The detectors' gains differ from the flat field by 1.5%, and one in 25 by 8%.
  bool rings = false;
  /// The beam fades by 12% over the scan, and flickers by 2.5% from view to view.
  bool drift = false;
  /// One count in 250 gets a zinger, of 0.3 to 2 times the open beam.
  bool outliers = false;
  /// The object holds two discs of 7 / cm, which let few photons through.
  bool metal = false;
  /// The detector and the grid keep only the middle 55% of their width.
  bool truncation = false;
  /// Half of the photons are absorbed 1.4 times as strongly as the phantom says, and half 0.6
  /// times.
  bool hardening = false;
};

struct FlawedSimulation {
  /// These two are what the flaws have made of the ones that were given.
  Specimen phantom;
  /// Its sinogram is −ln(count / flat), with a count of 0 read as half a photon.
  Scan scan;
  Vector counts;
  /// The open beam that the user believes in: the photons, or 1 for a scan without noise.
  double flat = 1;
};

/// Without any flaw, the scan is that of simulate().
FlawedSimulation simulate_flawed(Specimen phantom, ScanGeometry geometry,
                                 const ScannerOptions& options, const Flaws& flaws);

}  // namespace suptomo
