"""ρ, the correlation of two genes once all others are taken out by a ridge regression. Arrays only."""
