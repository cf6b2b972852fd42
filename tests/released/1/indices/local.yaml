scale: local
agencies: [Local Agency]
grades: { L1: BBB, L2: BB }
