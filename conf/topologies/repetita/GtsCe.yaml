public: repetita/GtsCe
paths: 4
synthetic: true
