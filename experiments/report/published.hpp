#pragma once

// The values of Herman, Garduño, Davidi and Censor (2012), and of the paper on SupPy. Only
// validation and the report read them.

#include <array>
#include <string_view>

namespace suptomo::published {

inline constexpr double fig2a_tv = 835;

inline constexpr double tv_tolerance = 0.02;
inline constexpr double residual_tolerance = 0.05;

struct Value {
  enum class Quantity { residual, tv };
  std::string_view run;
  std::string_view label;
  Quantity quantity;
  double value;
};

inline constexpr std::array<Value, 12> values = {{
    {"phantom", "Res of the phantom", Value::Quantity::residual, 0.91},
    {"fig2a", "2(a) Res", Value::Quantity::residual, 0.33},
    {"fig2a", "2(a) TV", Value::Quantity::tv, fig2a_tv},
    {"fig2b", "2(b) Res", Value::Quantity::residual, 0.33},
    {"fig2b", "2(b) TV", Value::Quantity::tv, 826},
    {"fig3a", "3(a) Res", Value::Quantity::residual, 0.91},
    {"fig3a", "3(a) TV", Value::Quantity::tv, 771},
    {"fig3b", "3(b) Res", Value::Quantity::residual, 0.33},
    {"fig3b", "3(b) TV", Value::Quantity::tv, 832},
    {"fig4a", "4(a) Res", Value::Quantity::residual, 0.33},
    {"fig4a", "4(a) TV", Value::Quantity::tv, 829},
    {"fig4b", "4(b) TV", Value::Quantity::tv, 920},
}};

/// The relative errors of DROP in the seismic example of the paper on SupPy (2026).
struct SeismicErrors {
  double plain;
  double superiorized;
};
inline constexpr SeismicErrors seismic_clean{0.15099, 0.15042};
inline constexpr SeismicErrors seismic_noisy{0.19722, 0.19434};
/// They get the tolerance that TV has.
inline constexpr double seismic_tolerance = tv_tolerance;

}  // namespace suptomo::published
