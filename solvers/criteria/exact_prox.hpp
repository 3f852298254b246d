#pragma once

#include <suptomo/superiorize.hpp>

namespace suptomo {

/// A proximal map that is a plain function of the point and the weight.
template <class Function>
std::unique_ptr<ProximalMap> exact_prox(Function function) {
  class ExactProx final : public ProximalMap {
   public:
    explicit ExactProx(Function map) : map_(std::move(map)) {}
    void apply(Vector& x, double weight) override { map_(x, static_cast<float>(weight)); }

   private:
    Function map_;
  };
  return std::make_unique<ExactProx>(std::move(function));
}

}  // namespace suptomo
