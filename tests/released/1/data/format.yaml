decimal_mark: point
date_order: day_first
time_zone: Europe/Moscow
limits: { highest_price: 300, largest_jump: 20, longest_stale: 40 }
