public: repetita/Cogentco
paths: 4
synthetic: true
