step.level * step.growth * (1 - 0.01 * step.days / 365)
