_target_: mocks.Mock
act: hog
notes: ${oc.env:MOCK_NOTES}
