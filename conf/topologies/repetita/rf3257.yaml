public: repetita/rf3257_real_hard
paths: 4
synthetic: true
