org.example.learning.LearningSwitch
