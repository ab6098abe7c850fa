public: abilene
paths: 4
